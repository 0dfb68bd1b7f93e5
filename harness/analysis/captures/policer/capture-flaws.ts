// Flaws of a capture that would pass for a policer's. Each check throws `Inconclusive`.
import { Inconclusive } from '../../../system/errors.js';
import type { Sighting } from './sightings.js';

/** Beyond any jumbo frame. */
const LARGEST_FRAME_BYTES = 16_384;
/** The fit allows for a clock that ticks every millisecond. */
const COARSEST_TICK_SECONDS = 0.002;
const COPY_WITHIN_SECONDS = 0.01;
const MOST_COPIES_SHARE = 0.01;
/** With more of each frame than this, the sender repeats itself, and no tap does. */
const MOST_TAPS = 4;

export function requireWireFrames(frames: readonly Sighting[]): void {
  const joined = frames.find(({ bytes }) => bytes > LARGEST_FRAME_BYTES);
  if (!joined) return;
  throw new Inconclusive(
    `A frame of ${joined.bytes} bytes stands for several on the wire. ` +
      'Turn off offloads: ethtool -K NAME gro off lro off tso off gso off.',
  );
}

/** `frames` are in order of time. */
export function requireFineTimes(frames: readonly Sighting[]): void {
  const steps = frames.slice(1).map(({ at }, index) => at - (frames[index]?.at ?? at));
  const ticks = steps.filter((step) => step > 0);
  const tick = ticks.reduce((least, step) => Math.min(least, step), Infinity);
  if (ticks.length >= steps.length / 2 || tick <= COARSEST_TICK_SECONDS) return;
  throw new Inconclusive(
    'Most frames share their time with another. Capture with a clock of a millisecond or finer.',
  );
}

/** A mirror port, or Linux's `any` on a bridge, shows a frame twice. `frames` are in order of time. */
export function requireSingleSightings(frames: readonly Sighting[]): void {
  const lastSeenAt = new Map<string, number>();
  let copies = 0;
  for (const { content, at } of frames) {
    if (at - (lastSeenAt.get(content) ?? -Infinity) <= COPY_WITHIN_SECONDS) copies++;
    lastSeenAt.set(content, at);
  }
  const areNumbered = lastSeenAt.size * MOST_TAPS >= frames.length;
  if (!areNumbered || copies <= MOST_COPIES_SHARE * frames.length) return;
  throw new Inconclusive(
    `${copies} of ${frames.length} frames are copies of others. Capture each frame only once.`,
  );
}
