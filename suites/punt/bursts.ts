// Short runs of frames whose punts are counted exactly: first some that teach, then the rest.
import { type LaneFixtures, ReservedPort, type Stream, type Trial } from 'switchproof';
import { longestStallSeconds, lookupsOf } from 'switchproof/kit';
import type { Entrance } from './entrance.js';
import type { Key } from './pipelines.js';
import { drawPunts } from './timeline.js';

export interface Burst {
  name: string;
  key: Key;
  frames: number;
  punts: number;
  bytes?: number;
}

const FRAMES_PER_SECOND = 40;
const MARGIN_SECONDS = 0.2;

/** One frame of a new key, which must be punted. */
export function lesson(name: string, key: Key): Burst {
  return { name, key, frames: 1, punts: 1 };
}

/** The later bursts wait until a flow that the lessons taught must be in force. */
export async function sendBursts(
  fixtures: LaneFixtures,
  entrance: Entrance,
  lessons: readonly Burst[],
  later: readonly Burst[] = [],
): Promise<Trial> {
  const { lane, timing, measure } = fixtures;
  const pktps = Math.min(FRAMES_PER_SECOND, lane.packetInCap / 2);
  const bursts = [...lessons, ...later];
  let endSeconds = 0;
  const streams = bursts.map(({ name, key, frames, bytes }, index): Stream => {
    const pause = index === lessons.length ? timing.lateSeconds + MARGIN_SECONDS * lane.stretch : 0;
    const startSeconds = endSeconds + pause;
    endSeconds = startSeconds + frames / pktps;
    return entrance.stream([key], { name, pktps, frames, startSeconds, bytes });
  });
  const trial = await lane.send(streams, {
    puntsPerSecond: Math.min(
      pktps,
      bursts.reduce((sum, { punts }) => sum + punts, 0),
    ),
    wholeFrames: bursts.some(({ bytes }) => bytes !== undefined),
  });

  const seen = bursts.map(({ name }) => ({
    name,
    lookups: lookupsOf(trial, trial.frames(name)),
  }));
  drawPunts(fixtures, trial, seen);
  trial.requireDelivery();
  if (seen.some(({ lookups }, index) => lookups.length !== bursts[index]?.frames))
    throw trial.disturbed('A frame was lost on its way to the switch.');
  const taughtAt = seen[lessons.length - 1]?.lookups.at(-1)?.high ?? -Infinity;
  const pauseSeconds = (seen[lessons.length]?.lookups[0]?.low ?? Infinity) - taughtAt;
  const wasHurried = pauseSeconds - longestStallSeconds(trial) < timing.lateSeconds;
  for (const { name, punts: expected } of bursts) {
    const punts = trial.copiesAt(ReservedPort.controller, name);
    if (punts.value > expected && wasHurried)
      throw trial.disturbed('A stall cut short the time that a learnt flow may take.');
    if (punts.value < expected) lane.doubtMissingPunt();
    measure(`punts of ${name}`, punts, { expected });
  }
  return trial;
}
