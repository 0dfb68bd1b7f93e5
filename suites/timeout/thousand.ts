import { exactly, type LaneCase, type LaneFixtures } from 'switchproof';
import { awaitRemovals, collectRemovals } from './removals.js';
import {
  FLOW_REMOVAL,
  installSeconds,
  settingsOf,
  type Timeout,
  WatchedFlows,
  watchSeconds,
} from './watched-flows.js';

const FLOWS = 1000;
const TIMEOUT: Timeout = { kind: 'hard', seconds: 2 };
const MOST_PROBES_PER_SECOND = 5000;
/** A switch may add flows more slowly while it forwards. */
const SPARE_SECONDS = 0.4;

async function expireTogether(fixtures: LaneFixtures): Promise<void> {
  const { device, lane, measure } = fixtures;
  const flow = { ...settingsOf(TIMEOUT), flags: ['sendFlowRemoved' as const] };
  const watched = await WatchedFlows.prepare(
    fixtures,
    Array.from({ length: FLOWS }, () => flow),
  );
  const removals = collectRemovals(device, watched);
  const pktps = Math.min(MOST_PROBES_PER_SECOND, lane.capacity.pktps / 2);
  const seconds =
    (installSeconds(fixtures, FLOWS) + SPARE_SECONDS) * lane.stretch ** 2 +
    watchSeconds(fixtures, TIMEOUT.seconds);
  const probing = watched.stream({ pktps, frames: Math.ceil(pktps * seconds) + FLOWS });
  const { trial, outcome } = await lane.play(probing, () => watched.send());

  const lives = watched.measureLife(trial, TIMEOUT, outcome);
  const unseen = lives.filter((ages) => ages.at(-1)?.isAlive !== false).length;
  if (unseen > 0) throw trial.disturbed(`The probes did not show the end of ${unseen} flows.`);

  await awaitRemovals(device, removals, FLOWS);
  const reported = new Set(removals.map(({ cookie }) => cookie)).size;
  measure('flows reported as removed', exactly(reported, 'flows'), { expected: FLOWS });
  measure('repeated reports', exactly(removals.length - reported, 'messages'), { expected: 0 });
}

export const thousandCase: LaneCase = {
  id: 'timeout.hard.thousand',
  title: 'A thousand flows expire together',
  requirement: `Each flow is removed at its timeout, and reported once, however many others are due (${FLOW_REMOVAL}).`,
  run: expireTogether,
};
