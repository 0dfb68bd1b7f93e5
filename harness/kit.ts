// What the shipped suites need besides the public API. Only this package can import it.
export {
  assuredForwarding,
  type Damage,
  damageTo,
  dscpMap,
  dscpName,
  dscpOf,
  dscpRates,
  isRemarked,
  lawfulRemarks,
} from './analysis/dscp.js';
export {
  type FlowAge,
  agesOf,
  type TimeBounds,
  elapsed,
  expiryOf,
  livesOnWire,
  longestStallSeconds,
  type FlowProbe,
  probesOnWire,
} from './analysis/lifetime.js';
export { frameCost } from './analysis/policing.js';
export {
  agesWhenAsked,
  type PuntCycle,
  puntCyclesOf,
  firstPuntCycleAges,
  isPunted,
  type Lookup,
  lookupsOf,
  sweptKeys,
} from './analysis/punts.js';
export { dialectInWords, type RemarkDialect } from './analysis/remark-dialect.js';
export { meanRateOf } from './analysis/remarked-rate.js';
export { type ClassBias, framesForBias, framesForPositions } from './analysis/sampling/bias.js';
export { relativeCost } from './analysis/sampling/economy.js';
export { flowName } from './analysis/sampling/flow-key.js';
export {
  type FlowAgainstTruth,
  flowsAgainstTruth,
  missedFlows,
} from './analysis/sampling/flow-sizes.js';
export {
  commonDivisor,
  foreseenGaps,
  gapsBetween,
  MOST_FORESEEN_GAPS,
} from './analysis/sampling/gaps.js';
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
} from './analysis/sampling/limits.js';
export { placesOf, tallyOf } from './analysis/sampling/matching.js';
export { heavyTailedMix, shuffled } from './analysis/sampling/mixes.js';
export { estimatesPlot, gapsPlot } from './analysis/sampling/plots.js';
export { framesForRate, samplingRate } from './analysis/sampling/rate.js';
export { reorderingOf, type Share, Shares } from './analysis/shares.js';
export type { FrameFate } from './analysis/trace.js';
export type { ErrorName } from './openflow/errors.js';
export { formatLimiter } from './openflow/limiters/print.js';
export { limiterDeletion, limiterSettings } from './openflow/limiters/rules.js';
export type { LimiterSettings, LimiterStats } from './openflow/limiters/structures.js';
export { ChannelLost } from './openflow/link.js';
export { ReservedMeter } from './openflow/reserved.js';
export { type BandRate, groupMessage, meterDeletion, meterMessage } from './openflow/rules.js';
export { NO_COOKIE, type SamplingSpec } from './openflow/sampling/messages.js';
export type { MessageOf } from './openflow/v13/messages.js';
export type { MeterConfig, MeterFeatures, MeterStats } from './openflow/v13/meters.js';
export { ethTypeOf, FrameTemplate } from './packet/frame.js';
export { isLinkLocalControl } from './packet/headers.js';
export { type InterfaceCounters, UNKNOWN_COUNT } from './packet/sflow/samples.js';
export type { PolicerKind } from './pipelines/policer.js';
export { DEFAULT_PUNT_TIMEOUTS } from './pipelines/punt/pipeline.js';
export type { SplitLayout } from './pipelines/split/request.js';
export type { Calibration } from './fixtures/calibration.js';
export type { Counter } from './fixtures/counters.js';
export { type RemarkLoad, planRemarkLoad } from './fixtures/dialect.js';
export type { TimedStream } from './fixtures/gauge.js';
export { Limiters } from './fixtures/policers/limiters.js';
export type { Policers } from './fixtures/policers/policers.js';
export { unlessFullOrDenied } from './fixtures/refusals.js';
export type { Sampler, SampleSource } from './fixtures/sampling/sampler.js';
export { type PeriodTrial, Sampling } from './fixtures/sampling/sampling.js';
export { SflowSampler } from './fixtures/sampling/sflow.js';
export { addressesOf, SampledTrial, type SampleMatching } from './fixtures/sampling/truth.js';
export { saysBucketEmpty } from './fixtures/sampling/wildcard-samples.js';
export { type RequestTime, WildcardSampler } from './fixtures/sampling/wildcard.js';
export { now } from './fixtures/timing.js';
export { IPERF_DATA_PORT } from './traffic/iperf.js';
export { loadRecordedFrames } from './traffic/recorded-frames.js';

export { neighbours } from './analysis/order-statistics.js';
export { required } from './system/required.js';
