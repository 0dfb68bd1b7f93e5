// The intervals and verdicts of `analyze` against a simulator that knows the truth.
import { expect, test } from 'vitest';
import { Disturbed } from '../../../harness/system/errors.js';
import { Chance } from '../simulator/chance.js';
import { conformingMeter } from '../simulator/models.js';
import { evidenceOf, policerIn, type Setting, simulate, steady } from './policed-captures.js';

const RUNS = Number(process.env.SIMULATED_RUNS ?? 1);
const FIRST_SEED = 1000 * Number(process.env.TEST_SEED ?? 1);
const STEPS = [0, 0.001, 0.008, 0.1, 1];

/** Conforming meters of every kind. The simulator refuses a trial whose sender fell behind. */
async function* simulations(rig: Setting['rig'], change: (setting: Setting) => Setting = (s) => s) {
  for (let run = 0; run < RUNS * STEPS.length; run++) {
    const seed = FIRST_SEED + run;
    const stepSeconds = STEPS[run % STEPS.length];
    const meter = { ...conformingMeter(new Chance(seed), stepSeconds), startsFull: run % 2 === 0 };
    const rate = stepSeconds === 1 ? 300 : 10_000;
    const band = { rate, burst: Math.max(800, 2.5 * stepSeconds * rate) };
    try {
      yield { seed, band, ...(await simulate(change({ seed, rig, meter, band }))) };
    } catch (error) {
      if (!(error instanceof Disturbed)) throw error;
    }
  }
}

const holds = (figure: { low: number; high: number } | undefined, truth: number, leeway = 0) =>
  figure === undefined || (figure.low <= truth + leeway && truth <= figure.high);

test.each(['quiet', 'stalling', 'lossy'] as const)(
  'on a %s rig, a conforming meter never fails, and intervals hold the truth',
  async (rig) => {
    const tally: Record<string, number> = {};
    const misses: string[] = [];
    for await (const { seed, band, input, output, trial, meter, bucket } of simulations(rig)) {
      const request = { ...band, allFlows: true, overhead: meter.overheadBytes };
      const credit = meter.borrows ? bucket.cost(1514) : 0;
      // The witness stream of the longest trial is most of this file's work.
      const evidence = RUNS > 1 || meter.stepSeconds < 1 ? [[evidenceOf(trial)]] : [];
      for (const parts of [...evidence, [input, output], [output]]) {
        const { basis, verdict, rate, burst } = await policerIn(parts, request);
        tally[`${basis}: ${verdict}`] = (tally[`${basis}: ${verdict}`] ?? 0) + 1;
        if (verdict === 'fail' || !holds(rate, bucket.rate) || !holds(burst, bucket.size, credit))
          misses.push(JSON.stringify({ seed, basis, verdict, rate, burst }));
      }
    }
    if (RUNS > 1) console.log(rig, tally);
    expect(misses).toEqual([]);
    expect(tally['output alone: inconclusive']).toBeGreaterThan(0);
    expect(tally['output alone: pass']).toBeUndefined();
    if (rig === 'quiet') expect(tally['both sides: pass']).toBeGreaterThanOrEqual(2 * RUNS);
  },
);

test("the output's line holds the rate and burst of a bucket that was full and then kept empty", async () => {
  const change = ({ meter, band, ...rest }: Setting) => ({
    ...rest,
    band,
    meter: { ...meter, startsFull: true },
    load: steady(2.13 * band!.rate, Math.max(0.6, 12 * meter!.stepSeconds!)),
  });
  for await (const { seed, output, meter, bucket } of simulations('quiet', change)) {
    const { figure } = await policerIn([output], { overhead: meter.overheadBytes });
    const [rate, burst] = [figure('sustained rate')!, figure('opening burst')!];
    expect([seed, holds(rate, bucket.rate), holds(burst, bucket.size)]).toEqual([seed, true, true]);
    if (meter.stepSeconds < 0.008) expect(rate.high / rate.low).toBeLessThan(1.12);
  }
});

test.each(['stalling', 'lossy'] as const)(
  'a stream within its rate gets no verdict, whatever a %s rig does to it',
  async (rig) => {
    const change = (setting: Setting): Setting => ({
      ...setting,
      meter: { fault: { always: 'passes' } },
      load: steady(setting.band!.rate * [0.5, 0.9, 1.005][setting.seed! % 3], 1),
    });
    const verdicts = new Set();
    for await (const { band, input, output } of simulations(rig, change))
      verdicts.add((await policerIn([input, output], { rate: band.rate })).verdict);
    expect([...verdicts]).toEqual(['inconclusive']);
  },
);
