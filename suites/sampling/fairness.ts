// Has every frame the same chance? These cases judge one trial, each from its own side.
import {
  about,
  type CaseFixtures,
  Disturbed,
  Inconclusive,
  test,
  unmetPrecondition,
} from 'switchproof';
import {
  type ClassBias,
  commonDivisor,
  estimatesPlot,
  flowsAgainstTruth,
  foreseenGaps,
  gapsBetween,
  gapsPlot,
  missedFlows,
  MOST_FORESEEN_GAPS,
  placesOf,
  type SampledTrial,
  type PeriodTrial,
  type SampleSource,
  neighbours,
} from 'switchproof/kit';
import { periodInForce } from './rate.js';
import { CYCLE, flowOf, mixedTrial, rateTolerance } from './trials.js';

type Judge = Pick<CaseFixtures, 'device' | 'sampling' | 'measure' | 'check' | 'plot' | 'note'>;

export interface MixedTrialCase {
  id: string;
  title: string;
  requirement: string;
  judge(trial: PeriodTrial, fixtures: Judge): void;
}

/** With so many samples due, a correct sampler gives none less than once in 10^10 trials. */
const DUE_TO_MISS_THEM = 26;
/** With fewer samples, the intervals of flows are too wide for any to miss. */
const SAMPLES_FOR_FLOWS = 200;

/** Throws if there are no samples to judge. The case about the rate is the one that fails for it. */
export function requireSamples(
  { matching, lostSamples }: SampledTrial,
  source: SampleSource,
  period: number = 1,
): void {
  const { frames, pairs } = matching;
  if (pairs.length > 0) return;
  if (lostSamples > 0) throw lossOf(lostSamples, 0);
  if (frames.length / period >= DUE_TO_MISS_THEM)
    throw unmetPrecondition(
      `None of ${frames.length} frames was sampled`,
      `sampling.${source.id}.rate`,
    );
  throw new Inconclusive(
    `${frames.length} frames gave no sample, as they may at 1 in ${period}. Have the switch sample more often.`,
  );
}

const lossOf = (lost: number, arrived: number): Disturbed =>
  new Disturbed(
    `${arrived} samples arrived, and up to ${lost} were lost. Check the way from the switch to the collector.`,
  );

export function measureBias(measure: Judge['measure'], classes: readonly ClassBias[]): void {
  // One class alone always has its due.
  if (classes.length < 2) {
    throw new Inconclusive(
      `Of the kinds of frames that were to be compared, only one came out: ${classes[0]?.name ?? 'none'}. Check the cables and the ports' MTU.`,
    );
  }
  for (const { name, share } of classes.toSorted((a, b) => a.name.localeCompare(b.name)))
    measure(`samples of ${name}`, share, { expected: 100, limit: 'sampling.bias' });
}

/** A lost frame may or may not have met the sampler, so the gap around it is not known. */
function sureGaps({ matching, trial }: SampledTrial): number[] {
  const lost = [...trial.frames(), ...trial.witnesses].filter(
    ({ arrivals }) => arrivals.length === 0,
  );
  const times = matching.pairs.map(({ frame }) => frame.sentAt);
  const isHit = neighbours(times).map(([from, to]) =>
    lost.some(({ sentAt }) => sentAt > from && sentAt < to),
  );
  return gapsBetween(placesOf(matching)).filter((_, index) => !isHit[index]);
}

export const fairness: readonly MixedTrialCase[] = [
  {
    id: 'gaps',
    title: 'the gaps between samples are random',
    requirement:
      'The number of frames from one sample to the next cannot be foreseen from earlier gaps, and is not always a multiple of some number',
    judge({ sampled, period }, { device, measure, plot }): void {
      if (period === 1) device.unsupported('Every frame is sampled, so there are no gaps.');
      const gaps = sureGaps(sampled);
      measure('gaps that could be foreseen', foreseenGaps(gaps), { max: MOST_FORESEEN_GAPS });
      measure('common divisor of the gaps', commonDivisor(gaps), { max: 1 });
      plot('Gaps between samples', gapsPlot(gaps, period));
    },
  },
  {
    id: 'bias-position',
    title: 'no place in periodic traffic is favoured',
    requirement: 'Of frames that alternate, each half gets its share of the samples',
    judge({ sampled, period }, { measure }): void {
      measureBias(measure, sampled.biases({ by: 'position', period, cycle: CYCLE }));
    },
  },
  {
    id: 'bias-size',
    title: 'no frame size is favoured',
    requirement: 'Small and large frames each get their share of the samples',
    judge({ sampled }, { measure }): void {
      measureBias(measure, sampled.biases({ by: 'size' }));
    },
  },
  {
    id: 'flow-estimates',
    title: "samples give each flow's size",
    requirement:
      "For a heavy-tailed mix, each flow's samples times the period give its frames, within the error that chance and the tolerance of the rate explain",
    judge(trial, { sampling, measure, plot, note }): void {
      const { sampled } = trial;
      const samples = sampled.matching.pairs.length;
      // Lost samples widen every interval, until none can miss.
      if (sampled.lostSamples > samples * rateTolerance(sampling))
        throw lossOf(sampled.lostSamples, samples);
      const flows = flowsAgainstTruth(
        sampled.among(({ isWitness }) => !isWitness),
        flowOf,
        {
          period: periodInForce(trial, note),
          rateTolerance: rateTolerance(sampling),
          lostSamples: sampled.lostSamples,
        },
      );
      const missed = missedFlows(flows);
      const high = samples < SAMPLES_FOR_FLOWS ? flows.length : missed.length;
      const outside = { value: missed.length, low: missed.length, high, unit: 'flows' };
      measure('flows outside their intervals', outside, { expected: 0 });
      for (const { name, truth, estimate } of missed.slice(0, 3))
        note(`${name} sent ${truth} frames; its samples say ${estimate.low} to ${estimate.high}.`);
      plot('Frames of each flow', estimatesPlot(flows));
    },
  },
];

export function mixedTrialCases(source: SampleSource, cases: readonly MixedTrialCase[]): void {
  for (const one of cases) {
    test(
      `sampling.${source.id}.${one.id}`,
      about({
        title: `${source.name}: ${one.title}`,
        requirement: `${one.requirement} (${source.document}).`,
      }),
      ({ device, sampling, run: { seed }, decide, measure, check, plot, note }) =>
        decide(async (stretch) => {
          const trial = await mixedTrial({ device, sampling, seed }, source, stretch);
          requireSamples(trial.sampled, source, trial.period);
          one.judge(trial, { device, sampling, measure, check, plot, note });
        }),
    );
  }
}
