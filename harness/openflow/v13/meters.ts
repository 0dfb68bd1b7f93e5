import {
  counter32,
  counter64,
  flags,
  list,
  named,
  ownLength,
  pad,
  remainingBytes,
  sized,
  struct,
  u16,
  u32,
  u8,
  type ValueOf,
} from '../layout.js';
import { typeLengthValue } from '../variants.js';

const flagNames = ['kbps', 'pktps', 'burst', 'stats'] as const;

/** `rate` and `burstSize` are in kilobits or in packets, by the meter's flags. */
const band = typeLengthValue(
  {
    drop: [1, struct({ rate: u32, burstSize: u32, _pad: pad(4) })],
    dscpRemark: [2, struct({ rate: u32, burstSize: u32, precLevel: u8, _pad: pad(3) })],
    experimenter: [
      0xffff,
      struct({ rate: u32, burstSize: u32, experimenter: u32, data: remainingBytes }),
    ],
  },
  'OFPBRC_BAD_LEN',
);

const settings = { flags: flags(u16, flagNames), meterId: u32, bands: list(band) };

export const meterMod = struct({ command: named(u16, ['add', 'modify', 'delete']), ...settings });

export const meterConfig = sized(struct({ _length: ownLength, ...settings }), 0);

export const meterStats = sized(
  struct({
    meterId: u32,
    _length: ownLength,
    _pad: pad(6),
    flowCount: counter32,
    packetInCount: counter64,
    byteInCount: counter64,
    durationSec: counter32,
    durationNsec: counter32,
    bands: list(struct({ packetCount: counter64, byteCount: counter64 })),
  }),
  4,
);

export const meterFeatures = struct({
  maxMeters: u32,
  // Each band type's bit is 1 << its number, and the numbers start at 1.
  bandTypes: flags(u32, [null, 'drop', 'dscpRemark']),
  capabilities: flags(u32, flagNames),
  maxBands: u8,
  maxColor: u8,
  _pad: pad(2),
});

export type MeterFlag = (typeof flagNames)[number];
export type MeterBand = ValueOf<typeof band>;
export type MeterConfig = ValueOf<typeof meterConfig>;
export type MeterStats = ValueOf<typeof meterStats>;
export type MeterFeatures = ValueOf<typeof meterFeatures>;
