// A bucket's size, from the trains of frames that are known to have found it full.
import { fitBurst } from '../../burst-fit.js';
import type { RateFit } from '../../rate-fit.js';
import type { Expected, Inference, Span } from './bounds.js';
import { type Counting, type Crossing, historyOf } from './crossing.js';

interface Pause {
  /** Of the frame that ends it. */
  index: number;
  seconds: number;
}

export const LEAST_REDS = 20;
/** A bucket counts as full only after this much of its filling time. */
const FILL_MARGIN = 1.1;
const PAUSE_AGAIN = 'Pause the stream until it is full, and send again';

/** Those that enough red frames follow, the longest first. */
function pausesOf({ passages, watchedFrom }: Crossing): Pause[] {
  let redsLeft = passages.filter((one) => !one.cameOut || one.remarked).length;
  let busyUntil = watchedFrom ?? passages[0]?.sentAt ?? 0;
  const pauses: Pause[] = [];
  for (const [index, { sentAt, doneAt, cameOut, remarked, doubtful }] of passages.entries()) {
    if (redsLeft < LEAST_REDS) break;
    if (sentAt > busyUntil) pauses.push({ index, seconds: sentAt - busyUntil });
    // A red frame took no tokens, however late it met the bucket.
    busyUntil = Math.max(busyUntil, cameOut || doubtful ? doneAt : sentAt);
    if (!cameOut || remarked) redsLeft--;
  }
  return pauses.sort((a, b) => b.seconds - a.seconds);
}

function trainFrom(index: number, crossing: Crossing, by: Counting, rate: RateFit): Span {
  const history = historyOf({ ...crossing, passages: crossing.passages.slice(index) }, by);
  const burst = fitBurst(history.events, rate, history.doubtful);
  const reds = history.events.filter(({ passed }) => !passed).length;
  return reds < LEAST_REDS ? { ...burst, high: Infinity } : burst;
}

export function findBurst(
  crossing: Crossing,
  by: Counting,
  rate: RateFit,
  { bucketFull = false, burst: expected = 0 }: Expected,
): Inference {
  const from = (index: number): Span => trainFrom(index, crossing, by, rate);
  const fills = (pause: Pause | undefined, size: number): pause is Pause =>
    pause !== undefined && pause.seconds >= (FILL_MARGIN * size) / rate.low + rate.stepSeconds;
  const sawStart = crossing.watchedFrom !== undefined;
  const [longest, next] = pausesOf(crossing);
  const opening = from(0);
  const afterPause = longest?.index ? from(longest.index) : opening;
  const low = Math.max(opening.low, afterPause.low);
  const atLeast = (caveat: string): Inference => ({ value: low, low, high: Infinity, caveat });

  const isVouchedFor = bucketFull && sawStart;
  // A larger bucket would have gained more in the pause than was then spent.
  if (!isVouchedFor && !fills(longest, afterPause.high)) {
    const orVouch = sawStart ? ', or give --bucket-full if it was full at the first frame' : '';
    return atLeast(`Nothing shows that the bucket was ever full. ${PAUSE_AGAIN}${orVouch}.`);
  }
  const found = isVouchedFor ? opening : afterPause;
  if (found.high < low)
    return atLeast('One train found more in the bucket than another: frames may be missing.');
  if (isVouchedFor || crossing.witnesses > 0 || found.high >= expected) return found;

  // A capture that skips a moment of one train fakes a small bucket, so a second must agree.
  const hasOpening = sawStart && afterPause !== opening;
  const second = fills(next, expected) ? from(next.index) : hasOpening ? opening : undefined;
  if (second && fills(longest, expected) && second.high < expected)
    return { ...found, high: Math.max(found.high, second.high) };
  const caveat = `Only one train shows a bucket this small. ${PAUSE_AGAIN}.`;
  return { ...found, high: expected, caveat };
}
