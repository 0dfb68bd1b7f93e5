import { type BandSpec, type Device, drop, type MeterFeatures, remark } from 'switchproof';

/** The simplest meter that these features promise, for cases that are not about its rate. */
export function plainMeter({ capabilities, bandTypes }: MeterFeatures): { bands: [BandSpec] } {
  const countsOnlyPackets = capabilities.includes('pktps') && !capabilities.includes('kbps');
  const rate = countsOnlyPackets ? { pktps: 6400 } : { kbps: 6400 };
  const onlyRemarks = bandTypes.includes('dscpRemark') && !bandTypes.includes('drop');
  return { bands: [onlyRemarks ? remark({ ...rate, precLevel: 1 }) : drop(rate)] };
}

/** The same, once the switch has shown that it takes one. Ends the case if it does not. */
export async function requireMeters(device: Device): Promise<{ bands: [BandSpec] }> {
  const spec = plainMeter(await device.meterFeatures());
  await device.deleteMeter(await device.addMeter(spec));
  return spec;
}
