// Counters that differ from the wire.
import type { MeterStats } from '../../openflow/v13/meters.js';
import { ETHERNET_BYTES } from '../../packet/headers.js';
import type { Counts } from '../counter.js';
import type { Meter } from '../meters/meter.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';

export function reporting(
  change: (stats: MeterStats, meter: Meter) => Partial<MeterStats>,
): Replacement {
  return (usual) => ({
    reportStatistics(meter, nowMs): MeterStats {
      const stats = usual.reportStatistics(meter, nowMs);
      return { ...stats, ...change(stats, meter) };
    },
  });
}

function inBands({ bands }: MeterStats, count: keyof Counts): bigint {
  return bands.reduce((sum, band) => sum + (band[count] ?? 0n), 0n);
}

export const counterFaults: readonly Quirk[] = [
  quirk(
    'meter-flow-count-wrong',
    "A meter's flow count stops at 1",
    reporting(({ flowCount }) => ({ flowCount: flowCount && 1 })),
  ),
  quirk(
    'meter-packet-count-wrong',
    "A meter's packet count leaves out the frames that a band took",
    reporting((stats) => ({
      packetInCount: stats.packetInCount && stats.packetInCount - inBands(stats, 'packetCount'),
    })),
  ),
  quirk(
    'meter-byte-count-wrong',
    "A meter's byte count leaves out the frames that a band took",
    reporting((stats) => ({
      byteInCount: stats.byteInCount && stats.byteInCount - inBands(stats, 'byteCount'),
    })),
  ),
  quirk(
    'band-packet-count-wrong',
    "A band's packet count is that of the whole meter",
    reporting(({ bands, packetInCount }) => ({
      bands: bands.map((band) => ({ ...band, packetCount: packetInCount })),
    })),
  ),
  quirk(
    'band-byte-count-wrong',
    "A band's byte count is in bits",
    reporting(({ bands }) => ({
      bands: bands.map((band) => ({ ...band, byteCount: band.byteCount && 8n * band.byteCount })),
    })),
  ),
  quirk(
    'flow-packet-count-wrong',
    'A flow does not count the frames that its meter drops',
    (usual) => ({
      countMatch(flow, packet, isPassed): void {
        if (isPassed) usual.countMatch(flow, packet, isPassed);
      },
    }),
  ),
  quirk('flow-byte-count-wrong', 'A flow counts each Ethernet header twice', () => ({
    countMatch: (flow, { data, atMs }) => flow.counter.add(data.length + ETHERNET_BYTES, atMs),
  })),
];
