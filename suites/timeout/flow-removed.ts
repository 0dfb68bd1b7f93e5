import {
  exactly,
  type FlowSpec,
  type LaneCase,
  type LaneFixtures,
  type TimeBounds,
  type Trial,
  unmetPrecondition,
} from 'switchproof';
import { elapsed } from 'switchproof/kit';
import { awaitRemovals, collectRemovals, type Removal } from './removals.js';
import {
  FLOW_REMOVAL,
  FLOW_REMOVED,
  spanOf,
  steadily,
  WatchedFlows,
  watchSeconds,
} from './watched-flows.js';

const ASKING: FlowSpec = { flags: ['sendFlowRemoved'] };
const COUNTED_FRAMES = 37;

/** Adds flows with a timeout of 1 s, and sends them no frame until they should be gone. */
async function expire(
  fixtures: LaneFixtures,
  settings: FlowSpec[],
): Promise<{ watched: WatchedFlows; trial: Trial; removals: Removal[] }> {
  const watched = await WatchedFlows.prepare(fixtures, settings);
  const removals = collectRemovals(fixtures.device, watched);
  const seconds = watchSeconds(fixtures, 1);
  const afterwards = watched.stream(steadily(seconds + 0.1, seconds));
  const { trial } = await fixtures.lane.play(afterwards, () => watched.send());
  await awaitRemovals(fixtures.device, removals, 1);
  return { watched, trial, removals };
}

function onlyRemoval({ check }: LaneFixtures, removals: Removal[]): Removal | undefined {
  check('one flow-removed message comes', removals.length === 1, `${removals.length}`);
  return removals[0];
}

function checkDescribes(
  { check, device }: LaneFixtures,
  removal: Removal,
  { first: flow }: WatchedFlows,
  reason: Removal['reason'],
): void {
  check(`the reason is ${reason}`, removal.reason === reason, `${removal.reason}`);
  if (device.version === '1.0') {
    // The message has neither a table nor a hard timeout there.
    const seconds = flow.idleTimeoutSeconds ?? 0;
    check(
      `the idle timeout is ${seconds}`,
      removal.idleTimeout === seconds,
      `${removal.idleTimeout}`,
    );
    return;
  }
  const wanted = [flow.table, flow.idleTimeoutSeconds ?? 0, flow.hardTimeoutSeconds ?? 0].join(
    ', ',
  );
  const seen = [removal.tableId, removal.idleTimeout, removal.hardTimeout].join(', ');
  check(`the table, idle timeout and hard timeout are ${wanted}`, seen === wanted, seen);
}

/** For a case about what the message holds, and not about whether it comes. */
function requireRemoval([removal]: Removal[]): Removal {
  if (removal) return removal;
  throw unmetPrecondition('No flow-removed message came', 'timeout.removed.reason-hard');
}

function durationOf(
  { device, note }: LaneFixtures,
  { durationSec, durationNsec }: Removal,
): TimeBounds {
  if (durationSec === undefined)
    return device.unsupported('The switch reports the duration as all ones: it does not keep it.');
  if (durationNsec === undefined) {
    note('The switch keeps the duration in whole seconds.');
    return { low: durationSec, high: durationSec + 1 };
  }
  const seconds = durationSec + durationNsec / 1e9;
  return { low: seconds, high: seconds };
}

function withReason(reason: Removal['reason'], timeouts: FlowSpec): LaneCase['run'] {
  return async (fixtures) => {
    const { watched, removals } = await expire(fixtures, [{ ...ASKING, ...timeouts }]);
    const removal = onlyRemoval(fixtures, removals);
    if (removal) checkDescribes(fixtures, removal, watched, reason);
  };
}

async function deleted(fixtures: LaneFixtures): Promise<void> {
  const { device, lane } = fixtures;
  const watched = await WatchedFlows.prepare(fixtures, [{ ...ASKING, hardTimeoutSeconds: 600 }]);
  const removals = collectRemovals(device, watched);
  await watched.send();
  await lane.play(watched.stream(steadily(0.4)), async (until) => {
    await until(0.3);
    await device.deleteFlow(watched.first);
  });
  await awaitRemovals(device, removals, 1);
  const removal = onlyRemoval(fixtures, removals);
  if (removal) checkDescribes(fixtures, removal, watched, 'delete');
}

async function duration(fixtures: LaneFixtures): Promise<void> {
  const { trial, removals } = await expire(fixtures, [{ ...ASKING, hardTimeoutSeconds: 1 }]);
  const duration = durationOf(fixtures, requireRemoval(removals));
  fixtures.timing.measure('reported duration', trial, duration, 1);
}

async function unasked(fixtures: LaneFixtures): Promise<void> {
  const timeout = { hardTimeoutSeconds: 1 };
  // The flow that asks shows that these messages do arrive.
  const { watched, removals } = await expire(fixtures, [timeout, { ...timeout, ...ASKING }]);
  const unwanted = removals.filter(({ cookie }) => cookie === watched.first.cookie).length;
  fixtures.measure('messages without the flag', exactly(unwanted, 'messages'), { expected: 0 });
  requireRemoval(removals.filter(({ cookie }) => cookie !== watched.first.cookie));
}

/** Gives the message and the frames that it must count, after `lagSeconds` without traffic. */
async function countAndExpire(
  fixtures: LaneFixtures,
  lagSeconds: number,
): Promise<{ removal: Removal; frames: { bytes: number }[] }> {
  const { device, lane, timing } = fixtures;
  const hardTimeoutSeconds = Math.ceil(lagSeconds) + 2;
  const watched = await WatchedFlows.prepare(fixtures, [{ ...ASKING, hardTimeoutSeconds }]);
  const removals = collectRemovals(device, watched);
  const burst = watched.stream({
    pktps: 200,
    frames: COUNTED_FRAMES,
    startSeconds: 0.4 * lane.stretch,
  });
  const { trial, outcome: added } = await lane.play(burst, async (until) => {
    const moment = spanOf(await watched.send());
    await until(timing.limits(hardTimeoutSeconds).max);
    return moment;
  });
  await awaitRemovals(device, removals, 1);

  trial.requireDelivery();
  const probes = watched.probes(trial).flat();
  const lastAt = probes.at(-1)?.doneAt ?? Infinity;
  const quietFrom = elapsed(added, { low: lastAt, high: lastAt }).high;
  const isClean = probes.every(({ outcome }) => outcome === 'alive');
  if (!isClean || quietFrom + lagSeconds > timing.limits(hardTimeoutSeconds).min)
    throw trial.disturbed("The frames did not all pass early in the flow's life.");
  return { removal: requireRemoval(removals), frames: trial.frames() };
}

async function counters(fixtures: LaneFixtures): Promise<void> {
  const { device, note, measureCounter } = fixtures;
  const declared = device.deviations.counterRefreshSeconds;
  let seen = await countAndExpire(fixtures, declared ?? 0);
  if (declared === undefined && (seen.removal.packetCount ?? COUNTED_FRAMES) < COUNTED_FRAMES) {
    note(
      `The count was short, so a second flow left it ${device.counterLagSeconds} s to catch up.`,
    );
    seen = await countAndExpire(fixtures, device.counterLagSeconds);
  }
  const { removal, frames } = seen;
  await measureCounter(() => Promise.resolve(removal), frames);
}

const reasons = [
  {
    name: 'hard',
    reason: 'hardTimeout',
    timeouts: { hardTimeoutSeconds: 1, idleTimeoutSeconds: 30 },
  },
  {
    name: 'idle',
    reason: 'idleTimeout',
    timeouts: { hardTimeoutSeconds: 30, idleTimeoutSeconds: 1 },
  },
] as const;

const ONE_MESSAGE = `A flow that asks for it is reported once when it is removed, with the reason and its idle timeout, and in OpenFlow 1.3 also its table and its hard timeout (${FLOW_REMOVED}).`;

export const flowRemovedCases: LaneCase[] = [
  ...reasons.map(({ name, reason, timeouts }) => ({
    id: `timeout.removed.reason-${name}`,
    title: `The message for a flow whose ${name} timeout passed first`,
    requirement: ONE_MESSAGE,
    run: withReason(reason, timeouts),
  })),
  {
    id: 'timeout.removed.reason-delete',
    title: 'The message for a flow that is deleted before its timeout',
    requirement: ONE_MESSAGE,
    run: deleted,
  },
  {
    id: 'timeout.removed.duration',
    title: 'The message tells how long the flow lived',
    requirement: `The duration in a flow-removed message is the time for which the flow was installed (${FLOW_REMOVED}).`,
    run: duration,
  },
  {
    id: 'timeout.removed.counters',
    title: 'The message counts the frames that the flow forwarded',
    requirement: `A flow-removed message holds the flow's packet and byte counts at its removal (${FLOW_REMOVED}).`,
    run: counters,
  },
  {
    id: 'timeout.removed.unasked',
    title: 'No message comes for a flow that did not ask for one',
    requirement: `The switch sends a flow-removed message if the flow has the flag OFPFF_SEND_FLOW_REM (${FLOW_REMOVAL}).`,
    run: unasked,
  },
];
