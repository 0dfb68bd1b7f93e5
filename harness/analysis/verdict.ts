export const verdicts = ['pass', 'fail', 'unsupported', 'inconclusive', 'error'] as const;

export type Verdict = (typeof verdicts)[number];

/** A figure, and an interval that holds the true one. */
export interface Estimate {
  value: number;
  low: number;
  high: number;
  unit: string;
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
