// Behaviours that look wrong but that the specification allows. No case may fail one.
import type { MeterConfig } from '../../openflow/v13/meters.js';
import type { Counter, Counts } from '../counter.js';
import type { Parts } from '../datapath.js';
import { limiterVariants } from '../faults/limiters.js';
import { burstOfSeconds, SmoothBucket, type TokenBucket } from '../meters/bucket.js';
import { isKnownBand } from '../meters/meter.js';
import { dropPrecedenceOf, HIGHEST_PRECEDENCE } from '../meters/remark.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';

const FCS_BYTES = 4;
const PREAMBLE_AND_GAP_BYTES = 20;
const COUNTER_REFRESH_SECONDS = 20;
const PACKET_INS_PER_SECOND = 100;

function countingMore(bytes: number): Replacement {
  return (usual) => ({ countedBytes: (packet) => usual.countedBytes(packet) + bytes });
}

const startingEmpty: Replacement = (usual) => ({
  newBucket(size, nowMs): TokenBucket {
    const bucket = usual.newBucket(size, nowMs);
    bucket.take(size.capacity, nowMs);
    return bucket;
  },
});

/** The buckets see a clock that moves only at each tick of one timer for the whole switch. */
export function refillingEvery(stepMs: number): Replacement {
  const lastTickMs = (nowMs: number): number => Math.floor(nowMs / stepMs) * stepMs;
  return (usual) => ({
    newBucket(size, addedAtMs): TokenBucket {
      const bucket = usual.newBucket(size, lastTickMs(addedAtMs));
      return { take: (tokens, nowMs) => bucket.take(tokens, lastTickMs(nowMs)) };
    },
  });
}

function defaultBurstOf(seconds: number): Replacement {
  return (usual) => ({
    bucketSize: (limit) =>
      usual.bucketSize({ ...limit, burst: limit.burst ?? burstOfSeconds(limit, seconds) }),
  });
}

/** Shows what the counter held when the current period began. */
export function lagging(live: Counter, refreshSeconds = COUNTER_REFRESH_SECONDS): Counter {
  let shown = live.read(0);
  let period = -1;
  const refresh = (nowMs: number): Counts => {
    const current = Math.floor(nowMs / (1000 * refreshSeconds));
    if (current !== period) shown = live.read(nowMs);
    period = current;
    return shown;
  };
  return {
    add(bytes, nowMs): void {
      refresh(nowMs);
      live.add(bytes, nowMs);
    },
    read: refresh,
  };
}

function capPacketIns(): Partial<Parts> {
  const size = { tokensPerSecond: PACKET_INS_PER_SECOND, capacity: PACKET_INS_PER_SECOND };
  const cap = new SmoothBucket(size, 0);
  return { admitsPacketIn: ({ atMs }) => cap.take(1, atMs) };
}

export const variants: readonly Quirk[] = [
  quirk(
    'burst-read-back',
    'A burst size is read back where the burst flag was not set',
    (usual): Partial<Parts> => ({
      reportSettings(meter): MeterConfig {
        const settings = usual.reportSettings(meter);
        if (settings.flags.includes('burst')) return settings;
        const bands = settings.bands.filter(isKnownBand);
        return { ...settings, bands: bands.map((band) => ({ ...band, burstSize: band.rate })) };
      },
    }),
  ),
  ...limiterVariants,
  quirk('counts-fcs', 'Meters count the FCS', countingMore(FCS_BYTES)),
  quirk(
    'counts-preamble-and-gap',
    'Meters count the FCS, the preamble and the gap',
    countingMore(FCS_BYTES + PREAMBLE_AND_GAP_BYTES),
  ),
  quirk('starts-empty', 'A new bucket is empty', startingEmpty),
  quirk('refills-every-100ms', 'Buckets are refilled ten times a second', refillingEvery(100)),
  quirk(
    'refills-every-second',
    'Buckets start empty and are refilled once a second, as in ofsoftswitch13. Only bursts of a second or more keep their rate',
    (usual) => startingEmpty({ ...usual, ...refillingEvery(1000)(usual) }),
  ),
  quirk(
    'small-default-burst',
    'Without the burst flag, a bucket holds a fifth of a second of its rate',
    defaultBurstOf(0.2),
  ),
  quirk(
    'large-default-burst',
    'Without the burst flag, a bucket holds three seconds of its rate',
    defaultBurstOf(3),
  ),
  {
    name: 'counters-lag',
    summary: `Packet and byte counters are refreshed every ${COUNTER_REFRESH_SECONDS} s`,
    declares: { counterRefreshSeconds: COUNTER_REFRESH_SECONDS },
    replace: (usual) => ({ newCounter: () => lagging(usual.newCounter()) }),
  },
  {
    name: 'packet-in-cap',
    summary: `At most ${PACKET_INS_PER_SECOND} packet-ins are sent in a second`,
    declares: { packetInsPerSecond: PACKET_INS_PER_SECOND },
    replace: capPacketIns,
  },
  quirk('undeclared-packet-in-cap', 'The same cap, of which the driver says nothing', capPacketIns),
  quirk('no-learn', "The switch refuses Nicira's learn action", (usual) => ({
    hasNiciraAction: (type) => type !== 'learn' && usual.hasNiciraAction(type),
  })),
  quirk(
    'modify-restarts-hard-timer',
    'A modify request restarts the hard timer, as in Open vSwitch',
    () => ({
      timersAfterModify: ({ timers }, _, nowMs) => ({
        ...timers,
        hard: { ...timers.hard, startedAtMs: nowMs },
      }),
    }),
  ),
  quirk(
    'remark-overflow-unchanged',
    'A remark that would pass the highest drop precedence leaves the frame as it is',
    (usual): Partial<Parts> => ({
      remarkedDscp: (dscp, precLevel) =>
        (dropPrecedenceOf(dscp) ?? 0) + precLevel > HIGHEST_PRECEDENCE
          ? dscp
          : usual.remarkedDscp(dscp, precLevel),
    }),
  ),
];
