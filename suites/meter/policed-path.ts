import { type BandSpec, type Device, type Flow, type MatchSpec, outputTo } from 'switchproof';
import { Family } from './policing/family.js';

/** Every case id starts with this. Change it in a copy of this folder. */
export const SUITE = 'meter';

export const SPECIFICATION = 'OpenFlow Switch Specification 1.3';
export const METER_TABLE = `${SPECIFICATION}, "Meter Table"`;
export const METER_BANDS = `${SPECIFICATION}, "Meter Bands"`;
export const METER_MOD = `${SPECIFICATION}, "Meter Modification Messages"`;

export const meterFamily = new Family(
  'meter',
  {
    rate: METER_BANDS,
    burst: `${SPECIFICATION}, "Meter Modification", on burst_size`,
    modify: METER_MOD,
    sharing: METER_TABLE,
  },
  { suite: SUITE, smoke: ['rate.kbps-10m'] },
);

export interface PolicedPath {
  meter: number;
  flow: Flow;
  route: { from: number; to: number };
}

/** Sends matching frames from the first port to the second, through a meter that exists. */
export async function routeThrough(
  device: Device,
  meter: number,
  match: MatchSpec = {},
): Promise<PolicedPath> {
  const [from, to] = device.ports;
  const flow = await device.addFlow({
    match: { inPort: from, ...match },
    meter,
    actions: [outputTo(to)],
  });
  return { meter, flow, route: { from, to } };
}

/** The same, through a new meter with one band. */
export async function police(
  device: Device,
  band: BandSpec,
  match?: MatchSpec,
): Promise<PolicedPath> {
  return routeThrough(device, await device.addMeter({ bands: [band] }), match);
}
