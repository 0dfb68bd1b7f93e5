import fc from 'fast-check';
import { expect, test } from 'vitest';
import { relativeCost } from '../../../harness/analysis/sampling/economy.js';
import {
  mostUnspent,
  sampleBucketSize,
  sampleRefillRate,
  type SamplerEvent,
  samplingDuration,
  tallySince,
} from '../../../harness/analysis/sampling/limits.js';
import { type Estimate, judge } from '../../../harness/analysis/verdict.js';

const TOKENS_A_SECOND = 200;
const FRAMES = 1200;
const refill = { min: 180, max: 220 };

/** Frames every half millisecond. At each stall the sender or the switch stands still. */
const timings = fc
  .record({
    stalls: fc.array(fc.record({ at: fc.nat(FRAMES), ms: fc.nat(150), isOfSender: fc.boolean() }), {
      maxLength: 4,
    }),
    lagMs: fc.nat(3),
  })
  .map(({ stalls, lagMs }) => {
    let [sentAt, metAt] = [0, 0];
    return Array.from({ length: FRAMES }, (_, index) => {
      const stall = (ofSender: boolean) =>
        (stalls.find(({ at, isOfSender }) => at === index && isOfSender === ofSender)?.ms ?? 0) /
        1000;
      sentAt = Math.max(sentAt + 1e-5 + stall(true), index / 2000);
      metAt = Math.max(metAt, sentAt) + 1e-5 + stall(false);
      return { earliest: sentAt, metAt, latest: metAt + lagMs / 1000 };
    });
  });

const steady = Array.from({ length: FRAMES }, (_, index) => {
  const at = index / 2000;
  return { earliest: at, metAt: at, latest: at + 1e-4 };
});

function throughBucket(frames: typeof steady, size: number, rate = TOKENS_A_SECOND, first = size) {
  let [tokens, before, wasted] = [first, 0, 0];
  const events = frames.map(({ metAt, ...moment }): SamplerEvent => {
    tokens += (metAt - before) * rate;
    wasted += Math.max(0, tokens - size);
    [tokens, before] = [Math.min(size, tokens), metAt];
    const isSampled = tokens >= 1;
    if (isSampled) tokens--;
    return { ...moment, isSampled };
  });
  return { events, wasted };
}

const firstRefusal = (events: SamplerEvent[]) => events.findIndex(({ isSampled }) => !isSampled);

function expectWithin(truth: number, { low, high }: Estimate) {
  expect(low).toBeLessThanOrEqual(truth + 1e-6);
  expect(high).toBeGreaterThanOrEqual(truth - 1e-6);
}

test("no stall puts a bucket's true size outside its bounds", () => {
  fc.assert(
    fc.property(timings, fc.integer({ min: 2, max: 2000 }), fc.integer(refill), (t, size, rate) => {
      const { events } = throughBucket(t, size, rate);
      expectWithin(size, sampleBucketSize(events, firstRefusal(events), refill));
      expectWithin(size, sampleBucketSize(events, -1, refill));
    }),
  );
});

test('where no tokens can have overflowed, none did, and the refill is within its bounds', () => {
  let judged = 0;
  fc.assert(
    fc.property(timings, fc.integer({ min: 5, max: 60 }), fc.boolean(), (frames, size, isFull) => {
      if (mostUnspent(frames, 0, frames[FRAMES - 1].latest, TOKENS_A_SECOND) >= size - 1) return;
      judged++;
      expect(throughBucket(frames, size, TOKENS_A_SECOND, 0).wasted).toBe(0);
      const { events } = throughBucket(frames, size, TOKENS_A_SECOND, isFull ? size : 0);
      expectWithin(TOKENS_A_SECOND, sampleRefillRate(events, size));
    }),
  );
  expect(judged).toBeGreaterThan(20);
});

test('no stall puts the true duration outside its bounds', () => {
  fc.assert(
    fc.property(timings, fc.nat(1000), fc.nat(100), (frames, durationMs, askedMs) => {
      const [start, seconds] = [askedMs / 1000, durationMs / 1000];
      const events = frames.map((frame) => ({
        ...frame,
        isSampled: frame.metAt >= start && frame.metAt < start + seconds,
      }));
      fc.pre(events.some(({ isSampled }) => isSampled));
      expectWithin(seconds, samplingDuration(events, { earliest: 0, latest: start }));
      const { frames: due, samples } = tallySince(events, start);
      expect(samples).toBe(due);
    }),
  );
});

test.each([
  ['begins late', (at: number) => at >= 0.3],
  ['pauses', (at: number) => at < 0.15 || at >= 0.35],
])('sampling that ends on time but %s lacks samples', (_, isOn) => {
  const events = steady.map((one) => ({ ...one, isSampled: one.metAt < 0.4 && isOn(one.metAt) }));
  expect(tallySince(events, 0.1)).toEqual({ frames: 600, samples: 200 });
});

test.each([
  [100, 200, 'pass', 'pass'],
  [80, 200, 'fail', 'pass'],
  [120, 200, 'fail', 'pass'],
  [100, 160, 'pass', 'fail'],
  [100, 240, 'pass', 'fail'],
  [100, 1e6, 'fail', 'fail'],
])('a bucket of %i at %i a second: size %s, refill %s', (size, rate, ofSize, ofRefill) => {
  const { events } = throughBucket(steady, size, rate);
  const estimate = sampleBucketSize(events, firstRefusal(events), refill);
  expect(judge(estimate, { min: 90, max: 110 })).toBe(ofSize);
  expect(judge(sampleRefillRate(events, 110), refill)).toBe(ofRefill);
});

test('tokens that come ten at a time widen the bounds, and fail nothing', () => {
  const ticking = steady.map((frame) => ({ ...frame, metAt: Math.floor(frame.metAt * 20) / 20 }));
  const { events } = throughBucket(ticking, 100, TOKENS_A_SECOND + 1e-6);
  expectWithin(100, sampleBucketSize(events, firstRefusal(events), refill));
  expectWithin(TOKENS_A_SECOND, sampleRefillRate(events, 110));
});

test('the cost of a sampler is what it spends for each useful sample', () => {
  const port = { samples: 300, useful: 60 };
  const targeted = relativeCost({ samples: 60, useful: 60 }, port);
  expect(targeted.value).toBe(20);
  expect(judge(targeted, { max: 50 })).toBe('pass');
  expect(judge(relativeCost({ samples: 1200, useful: 240 }, port), { max: 50 })).toBe(
    'inconclusive',
  );
  expect(() => relativeCost({ samples: 9, useful: 0 }, port)).toThrow('samples of the rule');
});
