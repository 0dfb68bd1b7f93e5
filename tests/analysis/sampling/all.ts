// The estimators of sampling under one name.
export * from '../../../harness/analysis/sampling/bias.js';
export * from '../../../harness/analysis/sampling/binomial.js';
export * from '../../../harness/analysis/sampling/economy.js';
export * from '../../../harness/analysis/sampling/flow-count.js';
export * from '../../../harness/analysis/sampling/flow-key.js';
export * from '../../../harness/analysis/sampling/flow-sizes.js';
export * from '../../../harness/analysis/sampling/gaps.js';
export * from '../../../harness/analysis/sampling/hidden-flows.js';
export * from '../../../harness/analysis/sampling/limits.js';
export * from '../../../harness/analysis/sampling/matching.js';
export * from '../../../harness/analysis/sampling/mixes.js';
export * from '../../../harness/analysis/sampling/plots.js';
export * from '../../../harness/analysis/sampling/rate.js';
