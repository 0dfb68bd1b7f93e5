// Which of the frames that were sent does each sample show?
import type { Tally } from './rate.js';

/** Gives a frame and a sample of it the same key. */
export interface Identity<Frame, Sample> {
  ofFrame: (frame: Frame) => string | undefined;
  ofSample: (sample: Sample) => string | undefined;
}

export interface Matching<Frame, Sample> {
  /** All that could have been sampled, in the order of sending. */
  frames: readonly Frame[];
  /** In the order of sending. `index` is the frame's place in `frames`. */
  pairs: { frame: Frame; sample: Sample; index: number }[];
  /** Further samples of frames that were sampled already. */
  repeats: Sample[];
  /** Samples of none of the frames. */
  strangers: Sample[];
  /** False if frames share a key. Counts by key then hold, but not gaps or positions. */
  isExact: boolean;
}

export function matchSamples<Frame, Sample>(
  frames: readonly Frame[],
  samples: readonly Sample[],
  identity: Identity<NoInfer<Frame>, NoInfer<Sample>>,
): Matching<Frame, Sample> {
  const matching: Matching<Frame, Sample> = {
    frames,
    pairs: [],
    repeats: [],
    strangers: [],
    isExact: true,
  };
  // Samples are the fewer, so they are the ones to index.
  const byKey = new Map<string, { samples: Sample[]; frames: number }>();
  for (const sample of samples) {
    const key = identity.ofSample(sample);
    if (key === undefined) matching.strangers.push(sample);
    else if (byKey.has(key)) byKey.get(key)?.samples.push(sample);
    else byKey.set(key, { samples: [sample], frames: 0 });
  }
  frames.forEach((frame, index) => {
    const key = identity.ofFrame(frame);
    const alike = key === undefined ? undefined : byKey.get(key);
    if (!alike) return;
    const sample = alike.samples[alike.frames++];
    if (sample !== undefined) matching.pairs.push({ frame, sample, index });
    if (alike.frames > 1) matching.isExact = false;
  });
  for (const alike of byKey.values()) {
    const unpaired = alike.frames === 0 ? matching.strangers : matching.repeats;
    for (const sample of alike.samples.slice(alike.frames)) unpaired.push(sample);
  }
  return matching;
}

/** Repeats count, as they would at a collector. Strangers do not. */
export function tallyOf({ frames, pairs, repeats }: Matching<unknown, unknown>): Tally {
  return { frames: frames.length, samples: pairs.length + repeats.length };
}

/** The places of the sampled frames among all. */
export function placesOf({ pairs, isExact }: Matching<unknown, unknown>): number[] {
  if (!isExact) throw new RangeError('Gaps and positions need samples that name one frame each');
  return pairs.map(({ index }) => index);
}
