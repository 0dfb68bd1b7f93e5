// From samples to the frames of each flow, with intervals that hold for all flows at once.
import type { Estimate } from '../verdict.js';
import { countBy } from './bias.js';
import { chanceOfAtLeast, chanceOfAtMost, firstPast, MISS_CHANCE } from './binomial.js';
import type { Matching } from './matching.js';
import { requirePeriod } from './rate.js';

export interface SizeOptions {
  period: number;
  /** The chance that any flow lies outside its interval. Default: 2 in 100,000. */
  miss?: number;
  /** The share by which the true rate may differ from the one that was set. Default: 0. */
  rateTolerance?: number;
  lostSamples?: number;
}

/** Between these lies a frame's chance of being sampled. */
export function chancesOf({ period, miss, rateTolerance = 0 }: SizeOptions): {
  least: number;
  most: number;
} {
  requirePeriod(period);
  if (miss !== undefined && !(miss > 0 && miss < 1))
    throw new RangeError(`The chance of a miss lies between 0 and 1, not at ${miss}`);
  if (!(rateTolerance >= 0 && rateTolerance < 1))
    throw new RangeError(`The tolerance of a rate is a share below 1, not ${rateTolerance}`);
  return { least: (1 - rateTolerance) / period, most: Math.min(1, (1 + rateTolerance) / period) };
}

/**
 * Gives the frames of a flow that has so many of `allSamples`. Nobody knows how many flows there
 * are, so the chance of a miss is shared among them by size: then the shares add up to one.
 */
export function flowSizer(
  allSamples: number,
  { period, miss = 2 * MISS_CHANCE, rateTolerance = 0, lostSamples = 0 }: SizeOptions,
): (samples: number) => Estimate {
  const { least, most } = chancesOf({ period, miss, rateTolerance });
  const atMost = (samples: number, missAt: (frames: number) => number): number =>
    firstPast(samples, (frames) => chanceOfAtMost(samples, frames, least) < missAt(frames)) - 1;
  // A third each for the total, the lower ends and the upper ends.
  const third = miss / 3;
  const allFrames = Math.max(
    1,
    atMost(allSamples + lostSamples, () => third),
  );
  const missAt = (frames: number): number => third * Math.min(1, frames / allFrames);
  const known = new Map<number, Estimate>();
  return (samples) => {
    const estimate = known.get(samples) ?? {
      value: samples * period,
      low: firstPast(samples, (frames) => chanceOfAtLeast(samples, frames, most) > missAt(frames)),
      high: atMost(samples + lostSamples, missAt),
      unit: 'frames',
    };
    known.set(samples, estimate);
    return estimate;
  };
}

export interface FlowAgainstTruth {
  name: string;
  /** The frames that were sent. */
  truth: number;
  estimate: Estimate;
}

/** Every flow that was sent, sampled or not, the largest first. Send them in a random order. */
export function flowsAgainstTruth<Frame>(
  { frames, pairs }: Matching<Frame, unknown>,
  flowOf: (frame: Frame) => string,
  options: SizeOptions,
): FlowAgainstTruth[] {
  const sampled = countBy(pairs, ({ frame }) => flowOf(frame));
  const sizeOf = flowSizer(pairs.length, options);
  return [...countBy(frames, flowOf)]
    .map(([name, truth]) => ({ name, truth, estimate: sizeOf(sampled.get(name) ?? 0) }))
    .sort((a, b) => b.truth - a.truth);
}

export function missedFlows(flows: readonly FlowAgainstTruth[]): FlowAgainstTruth[] {
  return flows.filter(({ truth, estimate }) => truth < estimate.low || truth > estimate.high);
}
