/** The value below which `share` of them lie; undefined for none. */
export function quantile(values: readonly number[], share: number): number | undefined {
  return values.toSorted((a, b) => a - b)[
    Math.min(values.length - 1, Math.floor(values.length * share))
  ];
}

export const median = (values: readonly number[]): number | undefined => quantile(values, 0.5);

/** The first index in sorted `values` whose value is not below `target`. */
export function firstAtLeast(values: readonly number[], target: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((values[middle] ?? Infinity) < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Costs are fractions, so a sum that should reach a level may fall short of it by a rounding. */
export const SUM_ROUNDING = 1 - 1e-12;

/** A running total over time. */
export class Staircase {
  private readonly times: number[] = [];
  private readonly totals: number[] = [];

  constructor(steps: readonly (readonly [at: number, amount: number])[]) {
    let total = 0;
    for (const [at, amount] of steps.toSorted((a, b) => a[0] - b[0])) {
      total += amount;
      this.times.push(at);
      this.totals.push(total);
    }
  }

  /** The sum of the steps before `at`. */
  before(at: number): number {
    return this.totals[firstAtLeast(this.times, at) - 1] ?? 0;
  }

  /** When the sum first reaches `total`; infinite if it never does. */
  reaches(total: number): number {
    return this.times[firstAtLeast(this.totals, total * SUM_ROUNDING)] ?? Infinity;
  }
}

/** Each item with the one after it. */
export function neighbours<T>(items: readonly T[]): [earlier: T, later: T][] {
  return items.flatMap((item, index): [T, T][] => {
    const next = items[index + 1];
    return next === undefined ? [] : [[item, next]];
  });
}

/** From the first frame's sending to the last one's. No frames take no time. */
export function sendingSeconds(frames: readonly { sentAt: number }[]): number {
  const [first, last] = [frames[0], frames.at(-1)];
  return first && last ? last.sentAt - first.sentAt : 0;
}
