// When a flow stopped forwarding. Every bound rests on a frame that came out, never on one that
// did not, so stalls and losses widen an interval but cannot move it off the truth.
import { locateHeaders } from '../packet/headers.js';
import { required } from '../system/required.js';
import { derivedFrom } from './derivation/derivation.js';
import type { Trial } from './trial.js';
import type { Estimate } from './verdict.js';

/** Something happened no earlier than `low` and no later than `high`, in seconds. */
export interface TimeBounds {
  low: number;
  high: number;
}

/** The switch looked a frame up between these two times, which count from 1970. */
export interface FlowProbe {
  sentAt: number;
  doneAt: number;
  /** Whether the flow took it, or the flow beneath did. A lost one may have met either. */
  outcome: 'alive' | 'gone' | 'lost';
}

/** What the flow's timer read when a probe was looked up. */
export interface FlowAge extends TimeBounds {
  isAlive: boolean;
}

export interface FlowTimer {
  kind: 'hard' | 'idle';
  /** From sending the flow-mod that starts it, to the barrier's reply. */
  started: TimeBounds;
  /** Until then a probe that misses the flow, before any has met it, may have come too soon. */
  inForceAt: number;
  /** The least time that the flow may lawfully live. */
  shortestSeconds: number;
}

/** The flows of one case need not go together, and a flow may come back. Else the two are equal. */
export interface Expiry {
  /** Up to the lowest age at which a flow was missing. */
  first: TimeBounds;
  /** From the highest age at which one was there. `high` is infinite if none went after that. */
  last: TimeBounds;
}

/** A time in the trial, as seconds from 1970. */
export function absoluteTime(trial: Trial, seconds: number): number {
  return Number(trial.originNs / 1000n) / 1e6 + seconds;
}

/** The longest time in which the sender or the switch may have stood still. */
export function longestStallSeconds({ witnesses }: Trial): number {
  let longest = 0;
  let previousSentAt: number | undefined;
  for (const { sentAt, arrivals } of witnesses) {
    const [arrival] = arrivals;
    if (!arrival) continue;
    longest = Math.max(longest, arrival.at - (previousSentAt ?? sentAt));
    previousSentAt = sentAt;
  }
  return longest;
}

export function midway({ low, high }: TimeBounds): Estimate {
  return { value: (low + high) / 2, low, high, unit: 's' };
}

/** The time from one event to another. */
export function elapsed(from: TimeBounds, to: TimeBounds): TimeBounds {
  return { low: to.low - from.high, high: to.high - from.low };
}

/** `probes` are those of one flow, in the order of sending. */
export function agesOf(probes: readonly FlowProbe[], timer: FlowTimer): FlowAge[] {
  const firstAlive = probes.findIndex(({ outcome }) => outcome === 'alive');
  // A flow that forwards has been added, however late the barrier's reply is read.
  const forwardsAt = probes[firstAlive]?.doneAt ?? Infinity;
  const start = { low: timer.started.low, high: Math.min(timer.started.high, forwardsAt) };
  const ages: FlowAge[] = [];
  probes.forEach(({ sentAt, doneAt, outcome }, index) => {
    const { low, high } = elapsed(start, { low: sentAt, high: doneAt });
    const isTelling = (firstAlive >= 0 && index >= firstAlive) || sentAt >= timer.inForceAt;
    if (outcome !== 'lost' && isTelling)
      ages.push({ isAlive: outcome === 'alive', low: Math.max(0, low), high });
    if (timer.kind === 'hard' || outcome === 'gone') return;
    start.high = outcome === 'alive' ? doneAt : Infinity;
    // A cache may forward for a flow that has just expired, and that restarts no timer.
    if (outcome === 'alive' && high < timer.shortestSeconds)
      start.low = Math.max(start.low, sentAt);
  });
  return ages;
}

/** Flows that match UDP ports in a row, and that forward by one port for as long as they live. */
export interface ProbedFlows {
  firstUdpPort: number;
  alivePort: number;
}

/** For each of so many flows, its probes in the order of sending. */
export function probesOnWire(trial: Trial, flows: ProbedFlows, flowCount: number): FlowProbe[][] {
  const byFlow = Array.from({ length: flowCount }, (): FlowProbe[] => []);
  for (const { data, sentAt, arrivals } of trial.frames()) {
    const udpDst = data.readUInt16BE(
      required(locateHeaders(data)?.transportOffset, "A probe's UDP header") + 2,
    );
    const [arrival] = arrivals;
    const outcome = arrival?.port === flows.alivePort ? 'alive' : 'gone';
    byFlow[udpDst - flows.firstUdpPort]?.push({
      sentAt: absoluteTime(trial, sentAt),
      doneAt: absoluteTime(trial, arrival?.at ?? Infinity),
      outcome: arrival ? outcome : 'lost',
    });
  }
  return byFlow;
}

export interface TimedFlows extends ProbedFlows, Pick<FlowTimer, 'kind' | 'shortestSeconds'> {
  /** One for each flow. */
  started: readonly TimeBounds[];
  /** How long the wire may take to follow the flow table. */
  lateSeconds: number;
}

/** For each flow, its ages. */
export function livesOnWire(trial: Trial, flows: TimedFlows): FlowAge[][] {
  const probes = probesOnWire(trial, flows, flows.started.length);
  const lives = flows.started.map((started, index) =>
    agesOf(probes[index] ?? [], { ...flows, started, inForceAt: started.high + flows.lateSeconds }),
  );
  return derivedFrom(trial, lives, { ...flows, method: 'probed-flows' });
}

export function expiryOf(ages: readonly FlowAge[]): Expiry {
  const oldestAlive = (upTo: number): number =>
    ages.reduce((most, { isAlive, low }) => (isAlive && low <= upTo && low > most ? low : most), 0);
  const youngestGone = (from: number): number =>
    ages.reduce(
      (least, { isAlive, high }) => (!isAlive && high >= from && high < least ? high : least),
      Infinity,
    );
  const [gone, alive] = [youngestGone(0), oldestAlive(Infinity)];
  return {
    first: { low: oldestAlive(gone), high: gone },
    last: { low: alive, high: youngestGone(alive) },
  };
}
