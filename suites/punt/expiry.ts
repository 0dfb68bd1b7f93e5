// When a learnt flow goes, and whether punting then resumes.
import {
  exactly,
  type LaneCase,
  type LaneFixtures,
  type TimeBounds,
  unmetPrecondition,
} from 'switchproof';
import {
  agesWhenAsked,
  firstPuntCycleAges,
  isPunted,
  lookupsOf,
  now,
  puntCyclesOf,
  sweptKeys,
} from 'switchproof/kit';
import { DOCUMENT, type Pipeline, subnetRoute } from './pipelines.js';
import { protectByLearning } from './protection.js';
import { drawPunts, livesOf } from './timeline.js';

const MARGIN_SECONDS = 0.2;
/** Neighbouring keys differ in age by two frames' time: 10 ms. */
const KEYS_PER_SECOND = 200;
const MOST_KEYS = 250;
const SWEEP = { taught: 'the first of each key', asked: 'the second of each key' };
const STEADY = { timeoutSeconds: 2, pktps: 25 };

/**
 * Many keys are taught in turn, and asked once each in the opposite order, so each at another age.
 * No frame meets a flow before it is asked, so none can affect its life.
 */
export async function expires(
  fixtures: LaneFixtures,
  pipeline: Pipeline,
  timeoutSeconds: number,
): Promise<void> {
  const { lane, timing } = fixtures;
  const { entrance } = await protectByLearning(fixtures, pipeline, { timeoutSeconds });
  const { min, max } = timing.limits(timeoutSeconds);
  const margin = MARGIN_SECONDS * lane.stretch;
  const sweepSeconds = (max - min) / 2 + margin;
  const fastest = Math.min(KEYS_PER_SECOND, lane.packetInCap / 3);
  const frames = Math.min(MOST_KEYS, Math.ceil(fastest * sweepSeconds));
  const keys = Array.from({ length: frames }, (_, host) => ({
    ...pipeline.key,
    ipDst: `198.19.2.${host + 1}`,
  }));
  const pace = { pktps: frames / sweepSeconds, frames };
  const startSeconds = sweepSeconds + Math.max(0, min - margin);
  const trial = await lane.send(
    [
      entrance.stream(keys, { ...pace, name: SWEEP.taught }),
      entrance.stream(keys, { ...pace, name: SWEEP.asked, startSeconds, isReversed: true }),
    ],
    { puntsPerSecond: pace.pktps },
  );

  const pairs = sweptKeys(trial, SWEEP);
  const oldest = pairs.find(({ asked }) => !isPunted(asked));
  const strands = [
    { name: SWEEP.taught, lookups: pairs.map(({ taught }) => taught) },
    { name: SWEEP.asked, lookups: pairs.map(({ asked }) => asked) },
  ];
  drawPunts(
    fixtures,
    trial,
    strands,
    oldest ? [{ low: oldest.taught.low, high: oldest.asked.high }] : [],
  );
  trial.requireDelivery();
  if (pairs.length === 0)
    throw unmetPrecondition('No key was punted', `punt.${pipeline.name}.first-frame`);
  // A lost packet-in would look like a flow that stayed.
  if (!lookupsOf(trial, trial.frames(SWEEP.taught)).every(isPunted)) lane.doubtMissingPunt();
  if (pairs.length < frames)
    throw trial.disturbed(
      `Of ${frames} keys, ${frames - pairs.length} lost a frame or their first punt.`,
    );
  const ages = agesWhenAsked(trial, SWEEP);
  const overdue = ages.filter(({ isAlive, low }) => isAlive && low > max);
  if (overdue.some(({ low }) => ages.some((other) => !other.isAlive && other.high < low)))
    lane.doubtMissingPunt();
  timing.measureLife('life of a learnt flow', trial, ages, timeoutSeconds);
}

async function resumes(fixtures: LaneFixtures): Promise<void> {
  const { device, lane, timing, measure } = fixtures;
  const { timeoutSeconds, pktps } = STEADY;
  const { entrance } = await protectByLearning(fixtures, subnetRoute, {
    timeoutSeconds,
    learnFlags: ['sendFlowRemoved'],
  });
  const removals: TimeBounds[] = [];
  device.channel.on('flowRemoved', ({ cookie }) => {
    if (cookie === entrance.cookie) removals.push(now());
  });
  // Punts that leak may restart the timer, for as long as the flow takes to have effect.
  const seconds =
    timing.lateSeconds + timing.limits(timeoutSeconds).max + MARGIN_SECONDS * lane.stretch;
  const stream = entrance.stream([subnetRoute.key], { pktps, frames: Math.ceil(pktps * seconds) });
  const trial = await lane.send(stream, { puntsPerSecond: 3 });

  const lookups = lookupsOf(trial, trial.frames());
  const graceSeconds = Math.min(timing.lateSeconds, timeoutSeconds / 2);
  const cycles = puntCyclesOf(lookups, graceSeconds);
  drawPunts(fixtures, trial, [{ name: 'one key', lookups }], livesOf(cycles));
  trial.requireDelivery();
  const [opening] = lookupsOf(trial, trial.frames().slice(0, 1));
  if (!opening) throw trial.disturbed('The first frame was lost.');
  const [first] = cycles;
  if (!isPunted(opening)) lane.doubtMissingPunt();
  if (!isPunted(opening) || !first)
    throw unmetPrecondition('The first frame was not punted', 'punt.subnet-route.first-frame');
  const [removal] = removals;
  if (removal) measure('time until flow-removed came', exactly(removal.low - opening.low, 's'));
  const ages = firstPuntCycleAges(trial, { streams: [], graceSeconds });
  if (first.held.length > 0) timing.measureLife('time without punts', trial, ages, timeoutSeconds);
  timing.measure('time to take effect', trial, first.bite, 0);
  measure('punts that leaked', exactly(first.leaked.length, 'punts'));
}

export const resumesCase: LaneCase = {
  id: 'punt.learnt.resumes',
  title: `Punting resumes under a steady ${STEADY.pktps} frames/s`,
  requirement: `Frames that are held back do not renew the learnt flow, so the first after its hard timeout is punted (${DOCUMENT}).`,
  run: resumes,
};
