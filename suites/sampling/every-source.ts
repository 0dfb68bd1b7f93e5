import type { SampleSource } from 'switchproof/kit';
import { fairness, type MixedTrialCase, mixedTrialCases } from './fairness.js';
import { rateCases, usualRateCase } from './rate.js';
import { twoPortCases } from './two-ports.js';

/** Declares the cases that every source must pass, with those that share a trial side by side. */
export function casesOfEverySource(
  source: SampleSource,
  {
    periods,
    onMixedTrial = [],
    isInSmoke = false,
  }: { periods: readonly number[]; onMixedTrial?: readonly MixedTrialCase[]; isInSmoke?: boolean },
): void {
  twoPortCases(source, isInSmoke ? ['@smoke'] : []);
  usualRateCase(source);
  mixedTrialCases(source, [...fairness, ...onMixedTrial]);
  rateCases(source, periods);
}
