import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  agesOf,
  expiryOf,
  type FlowTimer,
  longestStallSeconds,
  type FlowProbe,
} from '../../harness/analysis/lifetime.js';
import { agesIn, puntCyclesOf, type Lookup } from '../../harness/analysis/punts.js';
import type { Trial } from '../../harness/analysis/trial.js';

const between = (min: number, max: number) =>
  fc.integer({ min: min * 1e6, max: max * 1e6 }).map((micro) => micro / 1e6);
const stalls = fc.array(fc.record({ at: between(0, 5), seconds: between(0, 1.5) }), {
  maxLength: 4,
});
const hostileRig = fc.record({
  senderStalls: stalls,
  switchStalls: stalls,
  lossShare: fc.constantFrom(0, 0.01, 0.3, 0.9),
  /** The flow-mod is sent at 0. */
  toSwitch: between(0, 0.4),
  barrierBack: between(0, 0.4),
  /** How long a cache goes on missing a new flow. */
  cacheLag: between(0, 0.3),
  seed: fc.integer({ min: 1, max: 2 ** 31 - 2 }),
});
const quietRig = fc.record({
  senderStalls: fc.constant([]),
  switchStalls: fc.constant([]),
  lossShare: fc.constant(0),
  toSwitch: between(0, 0.002),
  barrierBack: between(0, 0.002),
  cacheLag: fc.constant(0),
  seed: fc.integer({ min: 1, max: 2 ** 31 - 2 }),
});
type Rig = typeof hostileRig extends fc.Arbitrary<infer T> ? T : never;

function after(pauses: Rig['senderStalls'], time: number) {
  return pauses
    .toSorted((a, b) => a.at - b.at)
    .reduce((now, { at, seconds }) => (now >= at ? Math.max(now, at + seconds) : now), time);
}

/** When each frame really went, was looked up and came out, and where it was lost, if it was. */
function carry(rig: Rig, planned: number[]) {
  let state = rig.seed;
  const random = () => (state = (state * 48_271) % (2 ** 31 - 1)) / 2 ** 31;
  return planned.map((due) => {
    const sentAt = after(rig.senderStalls, due);
    const lookedUpAt = after(rig.switchStalls, sentAt + 0.0001);
    const doneAt = after(rig.switchStalls, lookedUpAt + 0.0003 * random());
    const lost = random() >= rig.lossShare ? undefined : random() < 0.5 ? 'before' : 'after';
    return { sentAt, lookedUpAt, doneAt, lost };
  });
}

function watch(rig: Rig, kind: FlowTimer['kind'], life: number, frames: ReturnType<typeof carry>) {
  let startedAt = rig.toSwitch;
  const probes = frames.map(({ sentAt, lookedUpAt, doneAt, lost }): FlowProbe => {
    const isAlive = lookedUpAt >= rig.toSwitch + rig.cacheLag && lookedUpAt < startedAt + life;
    if (isAlive && kind === 'idle' && lost !== 'before') startedAt = lookedUpAt;
    if (lost) return { sentAt, doneAt: Infinity, outcome: 'lost' };
    return { sentAt, doneAt, outcome: isAlive ? 'alive' : 'gone' };
  });
  const started = { low: 0, high: rig.toSwitch + rig.barrierBack };
  return agesOf(probes, { kind, started, inForceAt: started.high + 0.3, shortestSeconds: 1.9 });
}

const every = (step: number, from: number, to: number) =>
  Array.from({ length: Math.round((to - from) / step) }, (_, index) => from + index * step);

const estimators = {
  'a hard timeout under steady probes': (rig: Rig, life: number) =>
    watch(rig, 'hard', life, carry(rig, every(0.005, 0, 4.5))),
  'a ladder of idle flows that never matched': (rig: Rig, life: number) =>
    carry(rig, every(0.01, 0.8, 4.5)).flatMap((frame) => watch(rig, 'idle', life, [frame])),
  'a ladder of idle flows that matched once': (rig: Rig, life: number) => {
    const probes = carry(rig, every(0.01, 1.2, 4.8));
    const touches = carry({ ...rig, seed: rig.seed + 1 }, every(0.0005, 0.4, 0.58));
    return probes.flatMap((probe, rung) => watch(rig, 'idle', life, [touches[rung], probe]));
  },
};

function expectToHold({ first, last }: ReturnType<typeof expiryOf>, life: number) {
  expect(first).toEqual(last);
  expect(first.low).toBeLessThanOrEqual(life + 1e-9);
  expect(first.high).toBeGreaterThanOrEqual(life - 1e-9);
}

test.for(Object.entries(estimators))('%s: the interval holds the truth', ([, estimate]) => {
  fc.assert(
    fc.property(hostileRig, between(1, 4), (rig, life) =>
      expectToHold(expiryOf(estimate(rig, life)), life),
    ),
    { numRuns: 500 },
  );
});

test.for(Object.entries(estimators))('%s: a quiet rig gives it to 20 ms', ([, estimate]) => {
  fc.assert(
    fc.property(quietRig, between(1, 4), (rig, life) => {
      const expiry = expiryOf(estimate(rig, life));
      expectToHold(expiry, life);
      expect(expiry.last.high - expiry.last.low).toBeLessThanOrEqual(0.02);
    }),
  );
});

test('a busy idle flow is never seen to go early, however its traffic is broken up', () => {
  fc.assert(
    fc.property(hostileRig, fc.constantFrom(0.005, 1), (rig, step) => {
      const ages = watch(rig, 'idle', 2, carry(rig, every(step, 0, 6)));
      expectToHold(expiryOf(ages), 2);
    }),
    { numRuns: 500 },
  );
});

test('a frame that a cache forwards for an expired idle flow restarts no timer', () => {
  const probes: FlowProbe[] = [
    { sentAt: 2.01, doneAt: 2.011, outcome: 'alive' },
    { sentAt: 2.02, doneAt: 2.021, outcome: 'gone' },
  ];
  const started = { low: 0, high: 0 };
  const ages = agesOf(probes, { kind: 'idle', started, inForceAt: 1, shortestSeconds: 1.9 });
  expect(expiryOf(ages).first).toEqual({ low: 2.01, high: 2.021 });
});

test('flows that go at different ages give the first and the last', () => {
  const ages = [1, 2, 3, 4].map((age) => ({ low: age, high: age, isAlive: age % 2 === 1 }));
  expect(expiryOf(ages)).toEqual({ first: { low: 1, high: 2 }, last: { low: 3, high: 4 } });
  expect(expiryOf(ages.slice(0, 3)).last).toEqual({ low: 3, high: Infinity });
});

test('a stall of the sender or of the switch shows in the witness', () => {
  fc.assert(
    fc.property(quietRig, between(0.05, 2), fc.boolean(), (quiet, seconds, isSender) => {
      const rig = { ...quiet, [isSender ? 'senderStalls' : 'switchStalls']: [{ at: 1, seconds }] };
      const witnesses = carry(rig, every(0.01, 0, 4)).map(({ sentAt, doneAt }) => ({
        sentAt,
        arrivals: [{ at: doneAt }],
      }));
      const found = longestStallSeconds({ witnesses } as Trial);
      expect(found).toBeGreaterThanOrEqual(seconds);
      expect(found).toBeLessThan(seconds + 0.02);
    }),
  );
});

test("the punts of one key give a learnt flow's bite and life, whether leaks renew it or not", () => {
  const learner = fc.record({ bite: between(0, 0.3), life: between(1, 3), renews: fc.boolean() });
  fc.assert(
    fc.property(hostileRig, learner, (rig, { bite, life, renews }) => {
      let [firstAt, taughtAt] = [-Infinity, -Infinity];
      const lookups = carry(rig, every(0.005, 0, 5)).flatMap((frame, index): Lookup[] => {
        const { sentAt, lookedUpAt, doneAt, lost } = frame;
        if (lost && index > 0) return [];
        if (lookedUpAt >= taughtAt + life) firstAt = taughtAt = lookedUpAt;
        const isPunted = lookedUpAt <= firstAt + bite;
        if (isPunted && renews) taughtAt = lookedUpAt;
        return [{ low: sentAt, high: doneAt, puntedAt: isPunted ? [doneAt] : [] }];
      });
      const [cycle] = puntCyclesOf(lookups, 0.5);
      // A stall may swallow a whole life, and that is for the stall guard to find.
      fc.pre(cycle.leaked.every(({ high }) => high < cycle.first.low + life));
      expect(cycle.bite.low).toBeLessThanOrEqual(bite + 1e-9);
      expect(cycle.bite.high).toBeGreaterThanOrEqual(bite - 1e-9);
      expectToHold(expiryOf(agesIn(cycle)), life);
    }),
    { numRuns: 300 },
  );
});
