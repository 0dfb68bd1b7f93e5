// What the split cases measure, in the same words everywhere.
import {
  type CaseFixtures,
  dscpName,
  dscpOf,
  exactly,
  type Inconclusive,
  unmetPrecondition,
} from 'switchproof';
import type { Share, Shares } from 'switchproof/kit';

type Measure = CaseFixtures['measure'];

export const total = (rates: readonly number[]): number => rates.reduce((sum, one) => sum + one, 0);

export function measureAstray(measure: Measure, shares: Shares): void {
  const astray = shares.astray();
  const first = astray[0]?.arrivals[0];
  const dscp = first && dscpOf(first);
  const example = first
    ? `, such as ${dscp === undefined ? 'no IP' : dscpName(dscp)} at port ${first.port}`
    : '';
  measure(
    `frames at a wrong port or with a wrong DSCP${example}`,
    exactly(astray.length, 'frames'),
    {
      expected: 0,
    },
  );
}

export function measureDelivery(measure: Measure, shares: Shares): void {
  measureAstray(measure, shares);
  measure('frames doubled', shares.doubled(), { expected: 0 });
  const lost = shares.lost();
  measure('frames lost', lost, { expected: 0 });
}

/** The parts before `rest` are full. That one takes what they leave of the load that was offered. */
export function measureRates(
  measure: Measure,
  shares: Shares,
  parts: readonly Share[],
  rest: number,
): void {
  const limit = 'split.rate';
  parts.slice(0, rest).forEach(({ kbps }, part) => {
    measure(`rate of part ${part + 1}`, shares.filledRate(part), { expected: kbps, limit });
  });
  const expected = shares.meanRate() - total(parts.slice(0, rest).map(({ kbps }) => kbps));
  measure(`rate of part ${rest + 1}`, shares.rateLeftFor(rest), { expected, limit });
}

/** The meters decide which part a frame joins. If one is empty, that is their fault, and not the case's. */
export function unfilled(what: string): Inconclusive {
  return unmetPrecondition(what, 'split.rate.five-equal');
}
