// The flows behind one wildcard rule, from samples of it.
import type { Estimate } from '../verdict.js';
import { type FlowKey, flowName } from './flow-key.js';
import { flowSizer, type SizeOptions } from './flow-sizes.js';

/** The samples of one rule over some time, from any source. */
export interface Survey extends SizeOptions {
  /** `flow` is undefined for a frame that has no key. `bytes` is the frame's whole length. */
  samples: readonly { flow: FlowKey | undefined; bytes: number }[];
  seconds: number;
  /** The switch held samples back, as it does when its bucket is empty. */
  wasCapped?: boolean;
}

export interface SeenFlow {
  name: string;
  key: FlowKey;
  samples: number;
  bytes: number;
  largestBytes: number;
}

export interface HiddenFlow extends Pick<SeenFlow, 'name' | 'key' | 'samples'> {
  pktps: Estimate;
  kbps: Estimate;
}

export function seenFlows({ samples }: Pick<Survey, 'samples'>): SeenFlow[] {
  const flows = new Map<string, SeenFlow>();
  for (const { flow: key, bytes } of samples) {
    if (!key) continue;
    const name = flowName(key);
    const flow = flows.get(name) ?? { name, key, samples: 0, bytes: 0, largestBytes: 1 };
    flow.samples++;
    flow.bytes += bytes;
    flow.largestBytes = Math.max(flow.largestBytes, bytes);
    flows.set(name, flow);
  }
  return [...flows.values()];
}

/** The heaviest in bytes first. Throws if the survey was capped, since no rate then follows. */
export function hiddenFlows(survey: Survey): HiddenFlow[] {
  const { seconds, period } = survey;
  if (!(seconds > 0 && Number.isFinite(seconds)))
    throw new RangeError(`A survey lasts more than 0 s, not ${seconds}`);
  if (survey.wasCapped)
    throw new RangeError(
      'The switch held samples back, so they tell no rates. Allow more samples, or lengthen the period.',
    );
  const sizeOf = flowSizer(survey.samples.length, survey);
  const rate = (count: number, weight: number, unit: string): Estimate => ({
    value: (count * period * weight) / seconds,
    low: (sizeOf(Math.floor(count)).low * weight) / seconds,
    high: (sizeOf(Math.ceil(count)).high * weight) / seconds,
    unit,
  });
  return seenFlows(survey)
    .map(({ name, key, samples, bytes, largestBytes }) => ({
      name,
      key,
      samples,
      pktps: rate(samples, 1, 'frames/s'),
      // The same bytes in frames of the largest size would vary the most.
      kbps: rate(bytes / largestBytes, largestBytes / 125, 'kbit/s'),
    }))
    .sort((a, b) => b.kbps.value - a.kbps.value);
}
