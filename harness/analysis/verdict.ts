import { required } from '../system/required.js';

export const verdicts = ['pass', 'fail', 'unsupported', 'inconclusive', 'error'] as const;

export type Verdict = (typeof verdicts)[number];

/** A figure, and an interval that holds the true one. */
export interface Estimate {
  value: number;
  low: number;
  high: number;
  unit: string;
  /** The trial set no upper bound. `high` is then only as far as it looked. */
  isAtLeast?: boolean;
}

/** JSON has no infinity. No rate or burst can be set to more than this. */
const NO_UPPER_BOUND = 2 ** 32 - 1;

/** As a result records it, so that its interval holds the truth. */
export function asRecorded({ value, low, high, unit, isAtLeast }: Estimate): Estimate {
  return isAtLeast
    ? { value, low, high: Math.max(high, NO_UPPER_BOUND), unit, isAtLeast }
    : { value, low, high, unit };
}

/** One estimate that holds whichever of these is the true one. Its value is the first one's. */
export function spanning(fits: readonly Omit<Estimate, 'unit'>[], unit: string): Estimate {
  return {
    value: required(fits[0], 'An estimate').value,
    low: Math.min(...fits.map(({ low }) => low)),
    high: Math.max(...fits.map(({ high }) => high)),
    unit,
    isAtLeast: fits.some(({ isAtLeast }) => isAtLeast) || undefined,
  };
}

/** A missing bound is open. */
export interface Limits {
  min?: number;
  max?: number;
}

export function exactly(value: number, unit: string): Estimate {
  return { value, low: value, high: value, unit };
}

/** The guard band: only a whole interval passes or fails. */
export function judge(
  { low, high }: Pick<Estimate, 'low' | 'high'>,
  { min = -Infinity, max = Infinity }: Limits,
): 'pass' | 'fail' | 'inconclusive' {
  if (!(low <= high)) return 'inconclusive';
  if (low >= min && high <= max) return 'pass';
  return high < min || low > max ? 'fail' : 'inconclusive';
}
