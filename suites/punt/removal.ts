// A learnt flow that has gone stays gone until a frame teaches it again.
import {
  flowMessage,
  type LaneCase,
  type LaneFixtures,
  momentOf,
  type TimeBounds,
  unmetPrecondition,
} from 'switchproof';
import { isPunted, longestStallSeconds, lookupsOf, now } from 'switchproof/kit';
import { subnetRoute } from './pipelines.js';
import { lastingSeconds, protectByLearning } from './protection.js';
import { drawPunts } from './timeline.js';

const POLL_SECONDS = 0.05;
/** Both ways, the flow should go this long after it was taught. */
const LIFE_SECONDS = 1;
const MARGIN_SECONDS = 0.4;

async function staysGone(fixtures: LaneFixtures, isDeleted: boolean): Promise<void> {
  const { device, lane, timing, check } = fixtures;
  const { key } = subnetRoute;
  const timeoutSeconds = isDeleted ? lastingSeconds(fixtures) : LIFE_SECONDS;
  const { entrance, learntFlows } = await protectByLearning(fixtures, subnetRoute, {
    timeoutSeconds,
  });
  const deletions = learntFlows(key).map((flow) => flowMessage(flow, 'deleteStrict'));
  const seconds = timing.limits(LIFE_SECONDS).max + MARGIN_SECONDS * lane.stretch;
  const twoFrames = entrance.stream([key], { pktps: 1 / seconds, frames: 2 });
  const polls: { isListed: boolean; answeredAt: number }[] = [];
  let deleted: TimeBounds | undefined;
  const watch = async (
    until: (seconds: number) => Promise<void>,
  ): Promise<TimeBounds | undefined> => {
    for (let at = 0; at < seconds; at += POLL_SECONDS) {
      await until(at);
      const isListed = (await device.flowsWithCookie(entrance.cookie)).length > 0;
      polls.push({ isListed, answeredAt: now().high });
      if (isDeleted && isListed && at >= LIFE_SECONDS)
        deleted ??= await momentOf(() => device.require('the deletion of a flow', ...deletions));
    }
    return deleted;
  };
  const { trial, outcome } = await lane.play(twoFrames, watch, { puntsPerSecond: 1 });

  const lookups = lookupsOf(trial, trial.frames());
  const [first, second] = lookups;
  if (!first || !second) throw trial.disturbed('A frame was lost.');
  const between = polls.filter(({ answeredAt }) => answeredAt < second.low);
  const lives: TimeBounds[] = [];
  between.forEach(({ isListed, answeredAt }, index) => {
    const life = between[index - 1]?.isListed ? lives.at(-1) : undefined;
    if (isListed && life) life.high = answeredAt;
    else if (isListed) lives.push({ low: answeredAt, high: answeredAt });
  });
  drawPunts(fixtures, trial, [{ name: 'one key', lookups }], lives);
  if (lives.length === 0) {
    const wasWatched =
      between.filter(({ answeredAt }) => answeredAt > first.high).length >
      seconds / POLL_SECONDS / 1.2;
    if (!wasWatched) throw trial.disturbed('A stall kept the table from being watched.');
  }
  if (lives.length === 0)
    throw unmetPrecondition('No flow was learnt', 'punt.subnet-route.first-frame');
  check('the learnt flow is listed for one spell', lives.length === 1, `${lives.length} spells`);
  const goneAt = isDeleted ? (outcome?.high ?? Infinity) : first.high + LIFE_SECONDS;
  if (!isPunted(second) && second.low - longestStallSeconds(trial) < goneAt + timing.lateSeconds)
    throw trial.disturbed('A stall cut short the time in which the flow was to go.');
  if (!isPunted(second)) lane.doubtMissingPunt();
  check('the next frame is punted', isPunted(second));
}

export const removalCases: LaneCase[] = ['expired', 'deleted'].map((way) => ({
  id: `punt.learnt.stays-${way}`,
  title: `A learnt flow stays ${way}`,
  requirement:
    'A learn action adds its flow when a frame meets it, and at no other time (Open vSwitch, ovs-actions(7)).',
  run: (fixtures) => staysGone(fixtures, way === 'deleted'),
}));
