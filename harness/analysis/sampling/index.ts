// The statistics of sampling.
export {
  biasBy,
  biasByPosition,
  type ClassBias,
  framesForBias,
  framesForPositions,
} from './bias.js';
export { type FlowAgainstTruth, flowsAgainstTruth, missedFlows } from './flow-sizes.js';
export {
  commonDivisor,
  foreseenGaps,
  GAPS_NEEDED,
  gapsBetween,
  MOST_FORESEEN_GAPS,
} from './gaps.js';
export { type Identity, type Matching, matchSamples, placesOf, tallyOf } from './matching.js';
export { heavyTailedMix, shuffled } from './mixes.js';
export { estimatesPlot, gapsPlot } from './plots.js';
export { framesForRate, samplingRate, type Tally } from './rate.js';
export { flowCount } from './flow-count.js';
export { type FlowKey, flowKeyOf, flowName } from './flow-key.js';
export { type HiddenFlow, hiddenFlows, type Survey } from './hidden-flows.js';
export { relativeCost } from './economy.js';
export {
  sampleBucketSize,
  leastSampleBurst,
  type SamplerEvent,
  samplerEventsOf,
  type Moment,
  mostUnspent,
  sampleRefillRate,
  samplingDuration,
  tallySince,
} from './limits.js';
