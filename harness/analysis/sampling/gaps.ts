// Are the gaps between samples random? sFlow prescribes no distribution, so none is tested for.
import { neighbours } from '../order-statistics.js';
import type { Estimate } from '../verdict.js';
import { chanceInterval } from './binomial.js';

/** In percent. No lawful gap is likelier than 1 in 2, and every Nth frame is foreseen always. */
export const MOST_FORESEEN_GAPS = 75;
/** Enough to tell 50% from the limit at the first look. */
export const GAPS_NEEDED = 200;
/** With two gaps in three even, this many are all even less than once in 10^10 trials. */
const GAPS_TO_SHOW_A_DIVISOR = 60;

/** From each sampled frame to the next: 1 for neighbours. */
export function gapsBetween(places: readonly number[]): number[] {
  return neighbours(places).map(([earlier, later]) => later - earlier);
}

/**
 * The share of gaps that earlier ones gave away. The guess is what followed when the last two gaps
 * were last seen, or else the last gap again. If gaps are independent, no guess is right more
 * often than the likeliest gap occurs.
 */
export function foreseenGaps(gaps: readonly number[]): Estimate {
  const followers = new Map<string, number>();
  let hits = 0;
  gaps.forEach((gap, index) => {
    const history = `${gaps[index - 2] ?? 0},${gaps[index - 1] ?? 0}`;
    if (gap === (followers.get(history) ?? gaps[index - 1])) hits++;
    followers.set(history, gap);
  });
  const { low, high } = chanceInterval(hits, gaps.length);
  const value = hits / Math.max(1, gaps.length);
  return { value: 100 * value, low: 100 * low, high: 100 * high, unit: '%' };
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** It must be 1: gaps that are all even, say, never leave one half of alternating traffic. */
export function commonDivisor(gaps: readonly number[]): Estimate {
  const unit = 'frames';
  if (gaps.length === 0) return { value: 1, low: 1, high: Number.MAX_SAFE_INTEGER, unit };
  const value = gaps.reduce(greatestDivisor);
  return { value, low: gaps.length < GAPS_TO_SHOW_A_DIVISOR ? 1 : value, high: value, unit };
}
