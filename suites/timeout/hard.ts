import { Disturbed, type FlowSpec, type LaneCase, type LaneFixtures, momentOf } from 'switchproof';
import { expiryOf, type FlowProbe } from 'switchproof/kit';
import { explainByCounterLag } from './counter-lag.js';
import {
  FLOW_REMOVAL,
  settingsOf,
  spanOf,
  steadily,
  type Timeout,
  WatchedFlows,
  watchSeconds,
} from './watched-flows.js';

const TABLE_POLL_SECONDS = 0.02;
const LASTING_SECONDS = 2.5;

function underTraffic(seconds: number, others: FlowSpec = {}): LaneCase['run'] {
  return async (fixtures) => {
    const timeout: Timeout = { kind: 'hard', seconds };
    const watched = await WatchedFlows.prepare(fixtures, [{ ...settingsOf(timeout), ...others }]);
    const probing = watched.stream(steadily(watchSeconds(fixtures, seconds)));
    const { trial, outcome } = await fixtures.lane.play(probing, () => watched.send());
    const ages = watched.measureLife(trial, timeout, outcome).flat();
    const idleSeconds = others.idleTimeoutSeconds;
    if (idleSeconds) explainByCounterLag(fixtures, ages, { dueSeconds: seconds, idleSeconds });
  };
}

/** Seconds that do not fit 16 bits of milliseconds, a byte, a signed number, or one more. */
const LONG_TIMEOUTS = [66, 257, 32_768, 65_535];

function lasting(settings: FlowSpec[]): LaneCase['run'] {
  return async (fixtures) => {
    const { device, lane, check } = fixtures;
    const watched = await WatchedFlows.prepare(fixtures, settings);
    const added = await watched.send();
    const trial = await lane.send(watched.stream(steadily(LASTING_SECONDS)));

    watched.plot(trial);
    const lives = watched.lives(trial, { kind: 'hard', seconds: 0 }, added);
    for (const [index, flow] of watched.flows.entries()) {
      const seconds = flow.hardTimeoutSeconds ?? 0;
      const { first, last } = expiryOf(lives[index] ?? []);
      const subject = `a flow with a hard timeout of ${seconds} s`;
      const isGone = Number.isFinite(first.high);
      const seen = isGone ? `gone by ${first.high.toFixed(3)} s` : `${last.low.toFixed(3)} s`;
      check(`${subject} goes on forwarding`, !isGone, seen);
      const stats = await device.flowStats(flow);
      const listed = stats ? `${stats.hardTimeout} s` : 'no such flow';
      check(`${subject} is listed with that timeout`, stats?.hardTimeout === seconds, listed);
      if (last.low < LASTING_SECONDS / 2) throw new Disturbed('Too few probes came out.');
    }
  };
}

/** Asks for the flow again and again. Each answer is a probe of the table. */
async function pollTable(
  { device }: LaneFixtures,
  watched: WatchedFlows,
  wait: () => Promise<boolean>,
): Promise<FlowProbe[]> {
  const polls: FlowProbe[] = [];
  do {
    let outcome: FlowProbe['outcome'] = 'gone';
    const { low, high } = await momentOf(async () => {
      if (await device.flowStats(watched.first)) outcome = 'alive';
    });
    polls.push({ sentAt: low, doneAt: high, outcome });
  } while (await wait());
  return polls;
}

async function tableAndWire(fixtures: LaneFixtures): Promise<void> {
  const { lane, timing } = fixtures;
  const timeout: Timeout = { kind: 'hard', seconds: 1 };
  const watched = await WatchedFlows.prepare(fixtures, [settingsOf(timeout)]);
  const seconds = watchSeconds(fixtures, timeout.seconds);
  const { trial, outcome } = await lane.play(watched.stream(steadily(seconds)), async (until) => {
    const added = await watched.send();
    let polledAt = 0;
    const wait = async (): Promise<boolean> => {
      await until((polledAt += TABLE_POLL_SECONDS));
      return polledAt < seconds;
    };
    return { added, polls: await pollTable(fixtures, watched, wait) };
  });

  const added = spanOf(outcome.added);
  const inTable = watched.ages(outcome.polls, timeout, added);
  const listed = { low: added.high, high: added.high + expiryOf(inTable).last.low };
  watched.plot(trial, { 'flow listed': listed });
  const onWire = watched.lives(trial, timeout, [added]);
  timing.measureLife('life in the table', trial, inTable, timeout.seconds);
  timing.measureLife('life on the wire', trial, onWire, timeout.seconds);
}

export const hardCases: LaneCase[] = [
  ...[1, 2, 5].map((seconds) => ({
    id: `timeout.hard.${seconds}s`,
    title: `A hard timeout of ${seconds} s, under traffic`,
    requirement: `A flow stops forwarding when its hard timeout has passed, however many frames it has matched (${FLOW_REMOVAL}).`,
    tags: seconds === 1 ? ['@smoke'] : [],
    run: underTraffic(seconds),
  })),
  {
    id: 'timeout.both.hard-first',
    title: 'A busy flow with both timeouts goes at the hard one',
    requirement: `A flow with both timeouts is removed when either has passed (${FLOW_REMOVAL}).`,
    run: underTraffic(3, { idleTimeoutSeconds: 2 }),
  },
  {
    id: 'timeout.hard.long',
    title: 'Long timeouts do not wrap around',
    requirement: `A timeout is a number of seconds up to 65,535, and a flow stays until it has passed (${FLOW_REMOVAL}).`,
    run: lasting(LONG_TIMEOUTS.map((hardTimeoutSeconds) => ({ hardTimeoutSeconds }))),
  },
  {
    id: 'timeout.zero.permanent',
    title: 'A flow with both timeouts at zero stays',
    requirement: `Only a timeout that is not zero removes a flow (${FLOW_REMOVAL}).`,
    run: lasting([{}, { flags: ['sendFlowRemoved'] }]),
  },
  {
    id: 'timeout.hard.table-and-wire',
    title: 'The flow leaves the table and the wire at its timeout',
    requirement: `A flow that has expired is neither listed nor obeyed, and until then it is both (${FLOW_REMOVAL}).`,
    run: tableAndWire,
  },
];
