// Flows that hide behind one wildcard rule, and the trials that send them.
import {
  type CaseFixtures,
  EthType,
  exactly,
  flowKeyOf,
  type FlowSpec,
  type FrameFate,
  outputTo,
  type Stream,
} from 'switchproof';
import {
  type FlowAgainstTruth,
  flowName,
  missedFlows,
  type SampledTrial,
  shuffled,
} from 'switchproof/kit';

/** Flows from this number on are outside the rule. */
export const FLOWS_IN_RULE = 256;
/** A frame that never came out may have been sampled or not. So few change no estimate much. */
const MOST_LOST_SHARE = 0.01;
/** The witness has the default ports, and a sample of it must not pass for one of a flow. */
const MIX_PORT = 10_000;
/** The least that holds a TCP header and the tag. */
const MIX_BYTES = 68;

export const wildcardRule = (from: number, to: number): FlowSpec => ({
  priority: 200,
  match: { inPort: from, ethType: EthType.ipv4, ipv4Src: '198.18.0.0/24' },
  actions: [outputTo(to)],
});

export const sourceOf = (flow: number): string => `198.18.${flow >> 8}.${flow & 0xff}`;

export const repeated = (count: number, size: number): number[] =>
  Array.from({ length: count }, () => size);

/** Flow `n` sends `sizes[n]` frames. They come in a random order. */
export function mixOf(
  route: Pick<Stream, 'from' | 'to'> & { pktps: number },
  sizes: readonly number[],
  seed: number,
): Stream & { frames: number } {
  const flows = sizes.flatMap((size, flow) => repeated(size, flow));
  const frame = shuffled(flows, seed).map((flow) => ({
    // A flow's exact rule names its ports, and some tables match only TCP's.
    protocol: 'tcp' as const,
    bytes: MIX_BYTES,
    ipSrc: sourceOf(flow),
    destinationPort: MIX_PORT,
  }));
  return { ...route, frames: frame.length, frame };
}

export function nameOfFlow({ data }: FrameFate): string {
  const key = flowKeyOf(data);
  return key ? flowName(key) : 'not IP';
}

/** Throws unless the samples stand for nearly all the traffic that was planned. */
export function requireWhole({ trial, lostSamples, samples }: SampledTrial): void {
  const lost = trial.lost().value;
  if (lost <= MOST_LOST_SHARE * trial.frames().length && lostSamples === 0) return;
  throw trial.disturbed(
    `${lost} frames never came out, and ${lostSamples} samples were lost beside the ${samples.length} that came.`,
  );
}

export function measureMisses(
  { measure, note }: Pick<CaseFixtures, 'measure' | 'note'>,
  flows: readonly FlowAgainstTruth[],
): void {
  const missed = missedFlows(flows);
  measure('flows outside their intervals', exactly(missed.length, 'flows'), { expected: 0 });
  for (const { name, truth, estimate } of missed.slice(0, 3)) {
    const [low, high] = [Math.round(estimate.low), Math.round(estimate.high)];
    note(`${name} sent ${truth} frames; its samples say ${low} to ${high}.`);
  }
}
