import type { FlowSpec, LaneCase, LaneFixtures } from 'switchproof';
import { elapsed, expiryOf } from 'switchproof/kit';
import { explainByCounterLag } from './counter-lag.js';
import { COARSE_STEP_SECONDS, FINE_STEP_SECONDS, prepareLadder } from './ladder.js';
import {
  FLOW_REMOVAL,
  installSeconds,
  settingsOf,
  spanOf,
  steadily,
  type Timeout,
  WatchedFlows,
} from './watched-flows.js';

/** Each flow gets its one frame this long after all should have been added. */
const TOUCH_AFTER_SECONDS = 0.4;
const TOUCHES_PER_SECOND = 2000;
const BUSY: Timeout = { kind: 'idle', seconds: 2 };

function untouched(seconds: number, stepSeconds: number, others: FlowSpec = {}): LaneCase['run'] {
  return async (fixtures) => {
    const timeout: Timeout = { kind: 'idle', seconds };
    const settings = { ...settingsOf(timeout), ...others };
    const plan = { settings, dueSeconds: seconds, stepSeconds };
    const { watched, probing } = await prepareLadder(fixtures, plan);
    const { trial, outcome } = await fixtures.lane.play(probing, () => watched.send());
    watched.measureLife(trial, timeout, outcome);
  };
}

async function afterTraffic(fixtures: LaneFixtures): Promise<void> {
  const timeout: Timeout = { kind: 'idle', seconds: 2 };
  const touchAtSeconds = installSeconds(fixtures) + TOUCH_AFTER_SECONDS;
  const { watched, probing } = await prepareLadder(fixtures, {
    settings: settingsOf(timeout),
    dueSeconds: touchAtSeconds + timeout.seconds,
    stepSeconds: FINE_STEP_SECONDS,
  });
  const frames = watched.flows.length;
  const touch = watched.stream({
    pktps: TOUCHES_PER_SECOND,
    frames,
    startSeconds: touchAtSeconds,
  });
  const { trial, outcome } = await fixtures.lane.play([touch, probing], () => watched.send());
  const ages = watched.measureLife(trial, timeout, outcome).flat();
  explainByCounterLag(fixtures, ages, {
    dueSeconds: timeout.seconds,
    idleSeconds: timeout.seconds,
  });
}

function busy(pktps: number): LaneCase['run'] {
  return async (fixtures) => {
    const { device, lane, timing, check } = fixtures;
    const { min, max } = timing.limits(BUSY.seconds);
    // One reading of slow counters may by luck restart the timer, which buys one more timeout.
    const isSlow = (device.deviations.counterRefreshSeconds ?? 0) > BUSY.seconds;
    const tellingSeconds = isSlow ? max + BUSY.seconds : max;
    const watched = await WatchedFlows.prepare(fixtures, [settingsOf(BUSY)]);
    const frames = Math.ceil(pktps * (tellingSeconds + lane.stretch / 2)) + 1;
    const traffic = watched.stream({ pktps, frames });
    const { trial, outcome } = await lane.play(traffic, () => watched.send());
    const added = spanOf(outcome);

    watched.plot(trial, { 'flow-mod': added });
    const rule = 'a flow stays while frames come more often than its idle timeout';
    const ages = watched.lives(trial, BUSY, [added]).flat();
    const { first } = expiryOf(ages);
    if (first.high < min) {
      check(rule, false, `it was gone ${first.high.toFixed(3)} s after a frame`);
      explainByCounterLag(fixtures, ages, { dueSeconds: BUSY.seconds, idleSeconds: BUSY.seconds });
      return;
    }
    const last = watched.probes(trial)[0]?.findLast((probe) => probe.outcome === 'alive');
    const life = last ? elapsed(added, { low: last.sentAt, high: last.doneAt }).low : 0;
    if (life <= tellingSeconds || Number.isFinite(first.high))
      throw trial.disturbed('A stall left the flow without traffic.');
    check(rule, true, `it still forwarded after ${life.toFixed(3)} s`);
  };
}

const REQUIREMENT = `A flow is removed when it has matched no frame for its idle timeout, and no sooner (${FLOW_REMOVAL}).`;

export const idleCases: LaneCase[] = [
  {
    id: 'timeout.idle.unused',
    title: 'An idle timeout of 2 s, on a flow that never matched',
    requirement: REQUIREMENT,
    run: untouched(2, FINE_STEP_SECONDS),
  },
  {
    id: 'timeout.idle.after-traffic',
    title: 'An idle timeout of 2 s, counted from the last frame',
    requirement: REQUIREMENT,
    tags: ['@smoke'],
    run: afterTraffic,
  },
  {
    id: 'timeout.idle.busy',
    title: 'Steady traffic keeps a flow past its idle timeout',
    requirement: REQUIREMENT,
    run: busy(steadily(1).pktps),
  },
  {
    id: 'timeout.idle.trickle',
    title: 'One frame a second keeps a flow with an idle timeout of 2 s',
    requirement: REQUIREMENT,
    run: busy(1),
  },
  {
    id: 'timeout.both.idle-first',
    title: 'A quiet flow with both timeouts goes at the idle one',
    requirement: `A flow with both timeouts is removed when either has passed (${FLOW_REMOVAL}).`,
    run: untouched(2, COARSE_STEP_SECONDS, { hardTimeoutSeconds: 30 }),
  },
];
