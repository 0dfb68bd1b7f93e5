// The trials that every source of samples goes through.
import {
  type CaseFixtures,
  type FlowSpec,
  type FrameFate,
  type FrameSpec,
  Inconclusive,
  outputTo,
} from 'switchproof';
import {
  addressesOf,
  framesForBias,
  framesForPositions,
  framesForRate,
  heavyTailedMix,
  type PeriodTrial,
  type Sampler,
  type SampleSource,
  type Sampling,
  shuffled,
} from 'switchproof/kit';

export type TrialFixtures = Pick<CaseFixtures, 'device' | 'sampling'> & { seed: number };

/** Most cases sample at this period, or at the nearest that the device has. */
const USUAL_PERIOD = 10;
/** Traffic that alternates is the first to be misjudged by a sampler with a fixed step. */
export const CYCLE = 2;
export const SMALL_BYTES = 64;
const LARGE_BYTES = 1400;
const MEAN_BYTES = (SMALL_BYTES + LARGE_BYTES) / 2;
const FLOWS = 24;
/** However slow the rig, a first look may send as many frames as 1 in 10 needs. */
const ALWAYS_ALLOWED_FRAMES = 45_000;
const MOST = { frames: 800_000, seconds: 110 };
/** Frames that carry a tag need not all differ, so a pattern of this length is repeated. */
const PATTERN_FRAMES = 4096;
const FIRST_PORT = 10_000;
const PORTS = 50_000;

export function nearestPeriod({ periods: { min, max } }: Sampler, period = USUAL_PERIOD): number {
  return Math.min(max, Math.max(min, period));
}

export const forwarding = (from: number, to: number): FlowSpec => ({
  match: { inPort: from },
  actions: [outputTo(to)],
});

/** The profile's tolerance of the rate, as a share. */
export function rateTolerance(sampling: Sampling): number {
  const { min, max } = sampling.limits('sampling.rate', 1);
  return Math.min(0.9, Math.max(0.001, Math.min(1 - min, max - 1)));
}

/** The frames of one look: those that are needed, as far as the time allows. */
export function framesToSend(
  sampling: Sampling,
  needed: number,
  pktps: number,
  stretch: number,
): number {
  const allowed = Math.max(ALWAYS_ALLOWED_FRAMES, pktps * sampling.trialSeconds);
  const most = Math.min(MOST.frames, pktps * MOST.seconds);
  const first = Math.min(needed, allowed);
  if (stretch > 1 && (first * stretch) / 4 >= most) {
    throw new Inconclusive(
      `The longest trial, of ${Math.floor(most)} frames, gave too few samples to decide. Have the switch sample more often.`,
    );
  }
  return Math.ceil(Math.min(most, first * stretch));
}

/** A frame for each of `kinds`. For a source that shows no headers, each has ports of its own. */
export function framesOf(
  { showsHeaders }: Sampler,
  frames: number,
  kinds: (count: number) => FrameSpec[],
): FrameSpec[] {
  if (showsHeaders) return kinds(Math.min(frames, PATTERN_FRAMES));
  const pattern = kinds(frames);
  return Array.from({ length: frames }, (_, index) => ({
    ...pattern[index % pattern.length],
    sourcePort: FIRST_PORT + (index % PORTS),
    destinationPort: FIRST_PORT + Math.floor(index / PORTS),
  }));
}

export const flowOf = ({ data }: FrameFate): string => addressesOf(data)?.ipSrc ?? 'not IP';

function flowFrame(flow: number): FrameSpec {
  return { ipSrc: `198.18.1.${flow + 1}`, bytes: flow % 2 === 0 ? SMALL_BYTES : LARGE_BYTES };
}

/** One port, and a heavy-tailed mix of flows in random order, of which every other has large frames. */
export function mixedTrial(
  { device, sampling, seed }: TrialFixtures,
  source: SampleSource,
  stretch: number,
): Promise<PeriodTrial> {
  return sampling.shared(`${source.id} mixed ${stretch}`, async () => {
    const [from, to] = device.ports;
    const sampler = await sampling.open(source);
    const period = nearestPeriod(sampler);
    await sampler.addSampledFlow(from, forwarding(from, to), period);
    const pktps = sampling.pace(sampler, period, MEAN_BYTES);
    const needed = Math.max(
      framesForRate(period, rateTolerance(sampling)),
      // The large frames are more than a third of all.
      framesForBias(period, 3),
      framesForPositions(period, CYCLE),
    );
    const frames = framesToSend(sampling, needed, pktps, stretch);
    const frame = framesOf(sampler, frames, (count) =>
      heavyTailedMix(FLOWS, count, seed).map(flowFrame),
    );
    return {
      sampled: await sampling.send(sampler, { from, to, pktps, frames, frame }, { period }),
      period,
    };
  });
}

/** Two ports that send to each other, with frames of many lengths. */
export function twoPortTrial(
  { device, sampling, seed }: TrialFixtures,
  source: SampleSource,
  stretch: number,
): Promise<PeriodTrial> {
  return sampling.shared(`${source.id} two ports ${stretch}`, async () => {
    const [first, second] = device.ports;
    const routes = [
      { from: first, to: second },
      { from: second, to: first },
    ];
    const sampler = await sampling.open(source);
    const period = nearestPeriod(sampler);
    for (const { from, to } of routes)
      await sampler.addSampledFlow(from, forwarding(from, to), period);
    const pktps = sampling.pace(sampler, period, MEAN_BYTES);
    const frames = Math.ceil(framesToSend(sampling, framesForBias(period, 2), pktps, stretch) / 2);
    const lengths = [60, 61, 127, 128, 129, 255, 600, 1023, 1514];
    const streams = routes.map((route, index) => ({
      ...route,
      frames,
      pktps: pktps / 2,
      frame: framesOf(sampler, frames, (count) =>
        shuffled(
          Array.from({ length: count }, (_, at) => ({
            ipSrc: `198.18.2.${index + 1}`,
            bytes: lengths[at % lengths.length],
          })),
          seed + index,
        ),
      ),
    }));
    return {
      sampled: await sampling.send(sampler, streams, { period, wholeFrames: true }),
      period,
    };
  });
}
