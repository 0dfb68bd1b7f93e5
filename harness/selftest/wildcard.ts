import type { Assignments } from './assignment.js';

const own = (...ids: string[]): string[] => ids.map((id) => `sampling.flow.${id}`);

const applications = ['flow', 'ipfix'].flatMap((source) =>
  ['move-heaviest', 'collect-*'].map((id) => `sampling.${source}.${id}`),
);

export const wildcardFaults: Assignments = {
  // The extension draws its samples as sFlow and IPFIX do, and so shares their faults.
  'sampler-fast': own('rate'),
  'sampler-slow': own('rate-1'),
  'sampler-doubles': own('rate-100'),
  'sampler-period-wraps': own('rate-1000'),
  'sampler-every-nth': own('gaps', 'bias-position'),
  'sampler-favours-large': own('bias-size', 'flow-estimates'),
  'sampler-favours-port': own('bias-port'),
  'ipfix-every-rule': ['sampling.ipfix.economy'],

  'wildcard-all-sampled': own('chosen-rule', 'filter-*', 'economy'),
  'wildcard-duration-ignored': own('duration'),
  'wildcard-starts-late': own('duration'),
  'wildcard-bucket-ignored': own('max-samples', 'bucket'),
  'wildcard-empty-untold': own('bucket-empty'),
  'wildcard-sample-garbled': own('several-rules', 'no-cookie'),
  'wildcard-header-blanked': own('truth'),
  'wildcard-stale-frame': applications,
};

export const wildcardVariants: Assignments = {
  'wildcard-other-reading': own('truth', 'no-cookie', 'max-samples', 'bucket*'),
};
