import type { Assignments } from './assignment.js';

const ofBoth = (...ids: string[]): string[] =>
  ['sflow', 'ipfix'].flatMap((source) => ids.map((id) => `sampling.${source}.${id}`));

export const exportFaults: Assignments = {
  'sampler-fast': ['sampling.sflow.rate'],
  'sampler-slow': ofBoth('rate-1').concat('sampling.ipfix.rate'),
  'sampler-doubles': ofBoth('rate-100'),
  'sampler-period-wraps': ofBoth('rate-1000'),
  'sampler-one-rate': ['sampling.ipfix.several-rules'],
  'sampler-every-nth': ofBoth('gaps', 'bias-position'),
  'sampler-favours-large': ofBoth('bias-size', 'flow-estimates'),
  'sampler-favours-port': ofBoth('bias-port'),
  'sflow-no-flow-samples': ['sampling.sflow.rate-1'],
  'sflow-no-input-port': ['sampling.sflow.truth'],
  'sflow-stale-fields': ['sampling.sflow.truth', 'sampling.sflow.rate-1'],
  'sflow-rate-late': ['sampling.sflow.rate-change'],
  'sflow-counts-twice': ['sampling.sflow.pool', 'sampling.sflow.counters'],
  'ipfix-stale-record': ['sampling.ipfix.truth', 'sampling.ipfix.several-rules'],
  'ipfix-every-rule': ['sampling.ipfix.chosen-rule'],
};

export const exportVariants: Assignments = {
  'sampler-even-skips': ['sampling.sflow.gaps', 'sampling.sflow.bias-position'],
};
