// The size of a token bucket that was full when a fast train of frames began.
import { type BucketEvent, findCorners, refillCorners } from './bucket-events.js';
import { type Refill, refillShownBy } from './refill.js';
import type { Estimate } from './verdict.js';

interface Range {
  low: number;
  high: number;
}

/** One stray loss must not shrink the bucket, so this many red frames have to agree. */
const AGREEING_REDS = 5;
/** Every frame gives a true bound. This many are tried, which keeps the work linear. */
const SAMPLES = 32;

function spread<T>(items: readonly T[]): T[] {
  const stride = Math.ceil(items.length / SAMPLES);
  return items.filter((_, index) => index % stride === 0);
}

/** Whatever passed from `start` on, and cannot have been refilled meanwhile, was in the bucket. */
function leastSize(
  passes: readonly BucketEvent[],
  start: BucketEvent,
  refill: Refill,
  rate: number,
): number {
  let [paid, least, doneAt] = [0, 0, 0];
  for (const pass of passes) {
    if (pass.sentAt < start.sentAt) continue;
    paid += pass.cost;
    doneAt = Math.max(doneAt, pass.doneAt);
    least = Math.max(least, paid - rate * refill.atMost(start.sentAt, doneAt));
  }
  return least;
}

/** At a red frame, all that the bucket held when it was last full had been spent. */
function greatestSize(
  payers: readonly BucketEvent[],
  red: BucketEvent,
  refill: Refill,
  rate: number,
): number {
  let [paid, spent] = [0, 0];
  for (const payer of payers.filter(({ sentAt }) => sentAt < red.doneAt).reverse()) {
    paid += payer.cost;
    spent = Math.max(spent, paid - rate * refill.atLeast(payer.doneAt, red.sentAt));
  }
  return spent + red.cost;
}

/** `rate` holds the bucket's true rate. The `doubtful` frames may have paid, or not. */
export function fitBurst(
  events: readonly BucketEvent[],
  rate: Range,
  doubtful: readonly BucketEvent[] = [],
): Omit<Estimate, 'unit'> {
  const corners = refillCorners(findCorners(events));
  const refill = refillShownBy(corners);
  const passes = events.filter((event) => event.passed);
  const emptyAt = corners[0]?.from ?? -Infinity;
  const starts = spread(passes.filter(({ sentAt }, index) => index === 0 || sentAt < emptyAt));
  const low = Math.max(0, ...starts.map((start) => leastSize(passes, start, refill, rate.high)));

  const reds = events.filter((event) => !event.passed);
  const mayHavePaid = [...passes, ...doubtful].sort((a, b) => a.sentAt - b.sentAt);
  // The first red frames are the tightest, unless a refill may have come just before them.
  const later = reds.slice(AGREEING_REDS);
  const soon = later.filter(({ sentAt }) => sentAt <= (corners[1]?.to ?? Infinity));
  const ceiling = [...reds.slice(0, AGREEING_REDS), ...spread(soon)]
    .map((red) => greatestSize(mayHavePaid, red, refill, rate.low))
    .sort((a, b) => a - b)[AGREEING_REDS - 1];
  if (ceiling === undefined) {
    // The train never emptied the bucket.
    const offered = [...events, ...doubtful].reduce((total, { cost }) => total + cost, 0);
    return { value: low, low, high: offered, isAtLeast: true };
  }
  return { value: (low + ceiling) / 2, low: Math.min(low, ceiling), high: Math.max(low, ceiling) };
}

/** The most by which the offered frames, bunched as badly as they may have been, outran `rate`. */
export function worstBunching(events: readonly BucketEvent[], rate: number): number {
  let [total, worst, bestStart] = [0, 0, -Infinity];
  for (const { sentAt, doneAt, cost } of events) {
    bestStart = Math.max(bestStart, rate * doneAt - total);
    total += cost;
    worst = Math.max(worst, total - rate * sentAt + bestStart);
  }
  return worst;
}
