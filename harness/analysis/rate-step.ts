// The steps in which a policer holds its rate, from what it passed at a few awkward settings.
import type { Estimate } from './verdict.js';

export const roundings = ['up', 'down', 'nearest'] as const;

export interface RateStep {
  /** In the policer's unit. At 1, every rate is held as it is. */
  step: number;
  rounding: (typeof roundings)[number];
}

export interface SetRate {
  asked: number;
  measured: Pick<Estimate, 'low' | 'high' | 'isAtLeast'>;
}

const LARGEST_STEP = 1024;
const EVERY_STEP = Array.from({ length: LARGEST_STEP }, (_, index) => index + 1);
/** Powers of two and round decimals. Some odd step fits by chance, so those come second. */
const USUAL_STEPS = EVERY_STEP.filter((step) => LARGEST_STEP % step === 0 || 1000 % step === 0);
/**
 * A policer may also run fast or slow by one factor at every rate, which is no rounding and must not
 * pass for it. One that is further off than this has no step worth knowing.
 */
const GAINS = { least: 0.9, most: 1.1 };

const round = { up: Math.ceil, down: Math.floor, nearest: Math.round };

export function heldRate(asked: number, { step, rounding }: RateStep): number {
  return step * Math.max(1, round[rounding](asked / step));
}

function fits(candidate: RateStep, rates: readonly SetRate[]): boolean {
  let { least, most } = GAINS;
  for (const { asked, measured } of rates) {
    const held = heldRate(asked, candidate);
    least = Math.max(least, measured.low / held);
    if (!measured.isAtLeast) most = Math.min(most, measured.high / held);
  }
  return least <= most;
}

/** Every step that explains all the rates, the finest first. */
export function stepsThatFit(rates: readonly SetRate[]): RateStep[] {
  const among = (steps: readonly number[]): RateStep[] =>
    steps
      .flatMap((step) => roundings.map((rounding) => ({ step, rounding })))
      .filter((candidate) => fits(candidate, rates));
  const usual = among(USUAL_STEPS);
  return usual.length > 0 ? usual : among(EVERY_STEP);
}
