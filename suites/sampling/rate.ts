// Does it take one frame in so many?
import { about, type CaseFixtures, Inconclusive, test } from 'switchproof';
import {
  framesForRate,
  type PeriodTrial,
  type SampleSource,
  samplingRate,
  tallyOf,
} from 'switchproof/kit';
import {
  forwarding,
  framesOf,
  framesToSend,
  mixedTrial,
  rateTolerance,
  SMALL_BYTES,
} from './trials.js';

type Judge = Pick<CaseFixtures, 'sampling' | 'measure' | 'check' | 'note'>;

const DUE = 100;
/** A correct sampler's count lies within this many standard deviations in 998 trials of 1,000. */
const USUAL_SPREAD = 3.1;

const count = (number: number): string => Math.round(number).toLocaleString('en-US');

/** A sampler may round the period by this factor, as long as its samples say so. */
const ROUNDING = 2;

function statedPeriods({ sampled, period }: PeriodTrial): { least: number; most: number } {
  const stated = sampled.matching.pairs.map(({ sample }) => sample.period ?? period);
  const [first = period] = stated;
  return {
    least: stated.reduce((a, b) => Math.min(a, b), first),
    most: stated.reduce((a, b) => Math.max(a, b), first),
  };
}

/** The period to which the samples are held. Throws `Inconclusive` if the switch backed off. */
export function periodInForce(trial: PeriodTrial, note: Judge['note']): number {
  const { period } = trial;
  const { least, most } = statedPeriods(trial);
  if (least < period / ROUNDING) return period;
  if (most > least || most > ROUNDING * period) {
    throw new Inconclusive(
      `Set to 1 in ${period}, the switch backed off to 1 in ${most}. ` +
        'Have it sample less often, or lower the samples a second that the topology allows it.',
    );
  }
  if (most !== period)
    note(`Asked for 1 in ${period}, the samples state 1 in ${most}. They are held to that.`);
  return most;
}

/** A collector multiplies by the period that a sample states, so that must be true as well. */
function statesItsPeriod({ sampling, check }: Judge, trial: PeriodTrial): boolean {
  const { least } = statedPeriods(trial);
  const tally = tallyOf(trial.sampled.matching);
  const feignsBackOff =
    least > ROUNDING * trial.period &&
    samplingRate(tally, least).low > sampling.limits('sampling.rate', DUE).max;
  return check(
    'the samples state the period that was set, or one that they keep to',
    least >= trial.period / ROUNDING && !feignsBackOff,
    `${count(tally.samples)} samples of ${count(tally.frames)} frames, set to 1 in ${trial.period}, state 1 in ${least}`,
  );
}

/** The narrowest limits that so many frames can show a correct sampler to be within. */
function reachOf(frames: number, period: number): { min: number; max: number } {
  const due = frames / period;
  const spread = USUAL_SPREAD * Math.sqrt(due);
  const rateAt = (samples: number): { low: number; high: number } =>
    samplingRate({ frames, samples: Math.min(frames, Math.max(0, Math.round(samples))) }, period);
  return { min: Math.floor(rateAt(due - spread).low), max: Math.ceil(rateAt(due + spread).high) };
}

/** With `asFarAsAllowed`, a trial that is too short for the profile's limits may pass wider ones. */
export function measureRate(
  fixtures: Judge,
  trial: PeriodTrial,
  stretch: number,
  { asFarAsAllowed = true }: { asFarAsAllowed?: boolean } = {},
): void {
  const { sampling, measure, check, note } = fixtures;
  const { matching } = trial.sampled;
  const { repeats } = matching;
  check('no frame is sampled twice', repeats.length === 0, `${repeats.length} second samples`);
  const period = statesItsPeriod(fixtures, trial) ? periodInForce(trial, note) : trial.period;
  const tally = tallyOf(matching);
  const rate = trial.sampled.rate(period);
  const limits = sampling.limits('sampling.rate', DUE);
  const needed = framesForRate(period, rateTolerance(sampling));
  const hasEnough = trial.sampled.trial.frames().length / stretch >= needed;
  // Wider limits are for a switch against which nothing speaks.
  const isOff = rate.high < DUE || rate.low > DUE;
  const isWithin = rate.low >= limits.min && rate.high <= limits.max;
  if (!asFarAsAllowed || hasEnough || isOff || isWithin) {
    measure('sampling rate', rate, { expected: DUE, limit: 'sampling.rate' });
    return;
  }
  const reach = reachOf(Math.ceil(tally.frames / stretch), period);
  const [min, max] = [Math.min(reach.min, limits.min), Math.max(reach.max, limits.max)];
  if (min === 0) {
    throw new Inconclusive(
      `${count(tally.frames)} frames are too few to tell 1 in ${period} from no sampling. Raise samplingSeconds in the topology.`,
    );
  }
  const widened = { expected: DUE, min, max, isWidened: true };
  measure('sampling rate, as far as the rig allows', rate, widened);
  note(
    `The profile's limits of ${limits.min}% to ${limits.max}% were not established: that takes ${count(needed)} frames, ` +
      `and ${count(tally.frames)} were forwarded. A larger samplingSeconds in the topology narrows the limits.`,
  );
}

const rateRequirement = ({ document }: SampleSource, period: string): string =>
  `Set to sample ${period}, the switch takes that share of the frames, neither more nor fewer, and none twice (${document}).`;

const AS_FAR_AS_ALLOWED =
  "Where the profile's tolerance takes more frames than the rig can send in its time, the case states the wider limits that it did establish.";

/** Only the profile's own limits pass it. It shares its trial with `mixedTrialCases`, if they follow. */
export function usualRateCase(source: SampleSource): void {
  test(
    `sampling.${source.id}.rate`,
    about({
      title: `${source.name} at 1 in 10, or the nearest that the device has`,
      requirement: rateRequirement(source, 'one frame in ten, or the nearest to that'),
    }),
    ({ device, sampling, run: { seed }, decide, measure, check, note }) =>
      decide(async (stretch) => {
        const trial = await mixedTrial({ device, sampling, seed }, source, stretch);
        measureRate({ sampling, measure, check, note }, trial, stretch, { asFarAsAllowed: false });
      }),
  );
}

export function rateCases(source: SampleSource, periods: readonly number[]): void {
  for (const period of periods) {
    test(
      `sampling.${source.id}.rate-${period}`,
      about({
        title: `${source.name} at 1 in ${count(period)}`,
        requirement: `${rateRequirement(source, `1 frame in ${count(period)}`)} ${AS_FAR_AS_ALLOWED}`,
      }),
      ({ device, sampling, decide, measure, check, note }) =>
        decide(async (stretch) => {
          const [from, to] = device.ports;
          const sampler = await sampling.open(source);
          const { min, max } = sampler.periods;
          if (period < min || period > max) {
            device.unsupported(
              min === max
                ? `${source.name} is fixed at 1 in ${min}, and the driver cannot change it.`
                : `The device's settings and its samples a second allow from 1 in ${min} to 1 in ${max}.`,
            );
          }
          await sampler.addSampledFlow(from, forwarding(from, to), period);
          const pktps = sampling.pace(sampler, period, SMALL_BYTES);
          // A few hundred samples more cost nothing, and show a switch that loses some.
          const needed = Math.max(500, framesForRate(period, rateTolerance(sampling)));
          const frames = framesToSend(sampling, needed, pktps, stretch);
          const frame = framesOf(sampler, frames, () => [{ bytes: SMALL_BYTES }]);

          const sampled = await sampling.send(
            sampler,
            { from, to, pktps, frames, frame },
            { period },
          );

          measureRate({ sampling, measure, check, note }, { sampled, period }, stretch);
        }),
    );
  }
}
