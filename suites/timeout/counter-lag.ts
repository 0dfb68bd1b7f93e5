// A switch that learns of traffic from its counters sees it late, as HP documents for the ProCurve.
import type { LaneFixtures } from 'switchproof';
import { type FlowAge, expiryOf } from 'switchproof/kit';

/** Says so beside a life under traffic that has missed its limits, if the declared lag accounts for it. */
export function explainByCounterLag(
  { device, timing, check }: LaneFixtures,
  ages: readonly FlowAge[],
  { dueSeconds, idleSeconds }: { dueSeconds: number; idleSeconds: number },
): void {
  const lagSeconds = device.deviations.counterRefreshSeconds ?? 0;
  const { min, max } = timing.limits(dueSeconds);
  const { first, last } = expiryOf(ages);
  const isEarly = first.high < min && idleSeconds < 2 * lagSeconds;
  const isLate = dueSeconds === idleSeconds && last.low > max && last.low <= max + lagSeconds;
  if (!isEarly && !isLate) return;
  check(
    'the idle timer follows the traffic',
    false,
    `the counters may lag by ${lagSeconds} s. A switch that learns of traffic from them, as HP documents, sees it that late, and needs an idle timeout of twice that`,
  );
}
