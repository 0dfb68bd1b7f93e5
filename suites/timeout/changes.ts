// What a second flow-mod does to the timers. The flows drop frames until it makes them forward.
import type { FlowSpec, LaneCase, LaneFixtures, Stream, TimeBounds, Trial } from 'switchproof';
import { elapsed, expiryOf } from 'switchproof/kit';
import { COARSE_STEP_SECONDS, prepareLadder } from './ladder.js';
import {
  FLOW_MOD,
  settingsOf,
  spanOf,
  steadily,
  type Timeout,
  WatchedFlows,
  watchSeconds,
} from './watched-flows.js';

const SECONDS = 2;
/** Late enough that the lawful lives from the two flow-mods do not overlap, by default. */
const CHANGE_AT_SECONDS = 1.2;
const IGNORED: FlowSpec = { hardTimeoutSeconds: 30, idleTimeoutSeconds: 30 };

interface Changed {
  watched: WatchedFlows;
  trial: Trial;
  added: TimeBounds[];
  changed: TimeBounds[];
}

async function prepare(
  fixtures: LaneFixtures,
  timeout: Timeout,
): Promise<{ watched: WatchedFlows; probing: Stream }> {
  const settings = settingsOf(timeout);
  const orSeconds = CHANGE_AT_SECONDS + SECONDS;
  if (timeout.kind === 'idle') {
    const plan = { settings, dueSeconds: SECONDS, orSeconds, stepSeconds: COARSE_STEP_SECONDS };
    return prepareLadder(fixtures, plan);
  }
  const watched = await WatchedFlows.prepare(fixtures, [settings]);
  const pace = steadily(watchSeconds(fixtures, orSeconds), CHANGE_AT_SECONDS);
  return { watched, probing: watched.stream(pace) };
}

async function addAndChange(
  fixtures: LaneFixtures,
  timeout: Timeout,
  change: (watched: WatchedFlows) => Promise<TimeBounds[]>,
): Promise<Changed> {
  const { watched, probing } = await prepare(fixtures, timeout);
  const { trial, outcome } = await fixtures.lane.play(probing, async (until) => {
    const added = await watched.send('add', { actions: [] });
    await until(CHANGE_AT_SECONDS);
    return { added, changed: await change(watched) };
  });
  const { min } = fixtures.timing.limits(SECONDS);
  const isLate = (added: TimeBounds, index: number): boolean =>
    elapsed(added, outcome.changed[index] ?? spanOf(outcome.changed)).high >= min;
  if (outcome.added.some(isLate))
    throw trial.disturbed(
      `Changing ${outcome.added.length} flows took longer than the switch's measured pace explains.`,
    );
  return { watched, trial, ...outcome };
}

function addedAgain(timeout: Timeout): LaneCase['run'] {
  return async (fixtures) => {
    const { watched, trial, changed } = await addAndChange(fixtures, timeout, (own) => own.send());
    watched.measureLife(trial, timeout, changed);
  };
}

function modified(timeout: Timeout): LaneCase['run'] {
  return async (fixtures) => {
    const { timing, note } = fixtures;
    const { watched, trial, added, changed } = await addAndChange(fixtures, timeout, (own) =>
      own.send('modifyStrict', IGNORED),
    );
    const { last } = expiryOf(watched.lives(trial, timeout, added).flat());
    const wasRestarted = last.low > timing.limits(SECONDS).max;
    if (!wasRestarted) note('The timer ran on through the modify request.');
    else
      note('The flow outlived its timeout from the add, so it is timed from the modify request.');
    watched.measureLife(trial, timeout, wasRestarted ? changed : added);
  };
}

export const changeCases: LaneCase[] = (['hard', 'idle'] as const).flatMap((kind) => [
  {
    id: `timeout.${kind}.re-add`,
    title: `Adding a flow again restarts its ${kind} timer`,
    requirement: `An add request with the match and priority of an existing flow removes that flow and adds the new one, whose time starts then (${FLOW_MOD}).`,
    run: addedAgain({ kind, seconds: SECONDS }),
  },
  {
    id: `timeout.${kind}.modify`,
    title: `A modify request leaves the ${kind} timeout as it was`,
    requirement: `A modify request changes what a flow does, and not its timeouts (${FLOW_MOD}). Neither text plainly says what becomes of the running timer, so that may run on or start again.`,
    run: modified({ kind, seconds: SECONDS }),
  },
]);
