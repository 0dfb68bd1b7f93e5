// The verdicts that samplers get, by seeded simulation.
import { describe, expect, test } from 'vitest';
import * as sampling from './all.js';
import { judge } from '../../../harness/analysis/verdict.js';
import {
  lawfulSamplers,
  matchingOf,
  runs,
  sampledPlaces,
  seededChance,
  type Skips,
} from './samplers.js';

const RATE = { min: 90, max: 110 };
const BIAS = { min: 80, max: 120 };
const coin = lawfulSamplers['a coin for each frame'];
const everyNth: Skips = (period) => () => period;

function worstOf(verdicts: string[]) {
  return ['fail', 'inconclusive'].find((one) => verdicts.includes(one)) ?? 'pass';
}

/** Looks as a case does, and counts the verdicts by the look that gave them. */
function sweep(count: number, look: (stretch: number) => string) {
  const seen: Record<string, number> = {};
  for (let run = 0; run < count; run++) {
    let outcome = 'inconclusive';
    for (const stretch of [1, 4, 16]) {
      const verdict = look(stretch);
      if (verdict === 'inconclusive') continue;
      outcome = `${verdict} at ${stretch}`;
      break;
    }
    seen[outcome] = (seen[outcome] ?? 0) + 1;
  }
  if (process.env.SIMULATED_RUNS) console.log(expect.getState().currentTestName, seen);
  return seen;
}

function expectAlways(verdict: string, count: number, look: (stretch: number) => string) {
  const seen = sweep(count, look);
  expect(Object.keys(seen).filter((outcome) => !outcome.startsWith(verdict))).toEqual([]);
  return (seen[`${verdict} at 1`] ?? 0) / count;
}

function looksAt(skips: Skips) {
  const chance = seededChance();
  return {
    rate: (period: number, truePeriod: number) => (stretch: number) => {
      const frames = stretch * sampling.framesForRate(period);
      const samples = sampledPlaces(skips, truePeriod, frames, chance).length;
      return judge(sampling.samplingRate({ frames, samples }, period), RATE);
    },
    gaps: (period: number) => (stretch: number) => {
      const frames = stretch * sampling.GAPS_NEEDED * period;
      const gaps = sampling.gapsBetween(sampledPlaces(skips, period, frames, chance));
      return worstOf([
        judge(sampling.foreseenGaps(gaps), { max: sampling.MOST_FORESEEN_GAPS }),
        judge(sampling.commonDivisor(gaps), { max: 1 }),
      ]);
    },
    positions: (period: number, cycle: number) => (stretch: number) => {
      const frames = Array(stretch * sampling.framesForPositions(period, cycle)).fill(0);
      const matching = matchingOf(frames, sampledPlaces(skips, period, frames.length, chance));
      const positions = sampling.biasByPosition(matching, { period, cycle });
      return worstOf(positions.map(({ share }) => judge(share, BIAS)));
    },
    sizes: (isOverlooked: (size: string) => boolean) => (stretch: number) => {
      const frames = Array.from({ length: stretch * sampling.framesForBias(4, 3) }, () =>
        chance.pick(['small', 'middling', 'large']),
      );
      const places = sampledPlaces(skips, 4, frames.length, chance);
      const kept = places.filter((place) => !isOverlooked(frames[place]));
      const sizes = sampling.biasBy(matchingOf(frames, kept), String);
      return worstOf(sizes.map(({ share }) => judge(share, BIAS)));
    },
  };
}

describe.each(Object.entries(lawfulSamplers))('a sampler with %s', (_, skips) => {
  test.each([1, 10, 100, 1000])('passes the rate of 1 in %i, mostly at once', (period) => {
    expect(expectAlways('pass', runs(100), looksAt(skips).rate(period, period))).toBeGreaterThan(
      0.9,
    );
  });

  test.each([2, 3, 10, 1000])('has random gaps at 1 in %i', (period) => {
    expectAlways('pass', runs(50), looksAt(skips).gaps(period));
  });

  test('shows no bias by size', () => {
    expectAlways(
      'pass',
      runs(10),
      looksAt(skips).sizes(() => false),
    );
  });

  test.each([
    [10, 2],
    [4, 4],
  ])('shows no bias at 1 in %i in a cycle of %i', (period, cycle) => {
    expectAlways('pass', runs(5), looksAt(skips).positions(period, cycle));
  });

  test('has every flow of a heavy-tailed mix inside its interval', () => {
    const chance = seededChance();
    expectAlways('pass', runs(5), () => {
      const frames = sampling.heavyTailedMix(200, 10_000, chance.between(0, 1));
      const matching = matchingOf(frames, sampledPlaces(skips, 10, frames.length, chance));
      const flows = sampling.flowsAgainstTruth(matching, String, { period: 10 });
      return flows.length === 200 && sampling.missedFlows(flows).length === 0 ? 'pass' : 'fail';
    });
  });
});

describe('a wrong sampler fails', () => {
  test.each([1 / 0.8, 1 / 1.2, 0.8, 1.2, 0.5])('with a period %f times as long', (factor) => {
    for (const period of [10, 1000])
      expectAlways('fail', runs(30), looksAt(coin).rate(period, period * factor));
  });

  test.each<[string, Skips]>([
    ['every Nth frame', everyNth],
    [
      'a short table of skips',
      (period) => {
        let at = 0;
        return () => period + [-1, 0, 1, 1, -1][at++ % 5];
      },
    ],
    ['even skips alone', (period, chance) => () => 2 * Math.ceil(chance.between(0, period - 1))],
  ])('with %s', (_, skips) => {
    expect(expectAlways('fail', runs(20), looksAt(skips).gaps(10))).toBe(1);
  });

  test('that keeps to one position of periodic traffic', () => {
    expect(expectAlways('fail', runs(2), looksAt(everyNth).positions(10, 2))).toBe(1);
  });

  test('that overlooks half of the small frames', () => {
    const chance = seededChance(1);
    expectAlways(
      'fail',
      runs(10),
      looksAt(coin).sizes((size) => size === 'small' && chance.happens(0.5)),
    );
  });
});

test('the intervals of positions allow for skips that creep round the cycle', () => {
  const chance = seededChance();
  const frames = Array(10_000).fill(0);
  const [errors, widths] = [[] as number[], [] as number[]];
  for (let run = 0; run < 100; run++) {
    const places = sampledPlaces(lawfulSamplers['skips within 10%'], 10, frames.length, chance);
    const [{ share }] = sampling.biasByPosition(matchingOf(frames, places), {
      period: 10,
      cycle: 10,
    });
    errors.push((share.value - 100) ** 2);
    widths.push((share.high - share.low) / 2);
  }
  const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
  // A plain binomial interval would reach only 2.2 standard deviations.
  expect(mean(widths) / Math.sqrt(mean(errors))).toBeGreaterThan(3.5);
  expect(mean(widths) / Math.sqrt(mean(errors))).toBeLessThan(5.5);
});
