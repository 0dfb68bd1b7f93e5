import type { Assignments } from './assignment.js';

export const limiterFaults: Assignments = {
  // A limiter's buckets and its marking are a meter's, and so are their faults.
  // The bodies for sharing and modifying meet faults of their own kind in the meter suite.
  'meter-slow': [
    'limiter.rate.kbps-10m',
    'limiter.rate.pktps-1k',
    'limiter.modify.*',
    'limiter.sharing.*',
    'limiter.mark.kbps',
    'limiter.mark.pktps',
    'limiter.use.flow.*',
    'limiter.use.ingress.*',
    'limiter.use.slice.*',
    'limiter.use.feature.meter',
    'limiter.use.controller.*',
    'limiter.use.default-rule.meter',
    'limiter.use.diffserv.meter',
  ],
  'meter-half-rate': ['limiter.rate.under-kbps'],
  'frames-overcharged': ['limiter.rate.counted-bytes'],
  'burst-cut': ['limiter.burst.*'],
  'remark-clears-ecn': ['limiter.mark.code-points'],

  'limiter-rates-swapped': ['limiter.mark.both-rates'],
  'limiter-flags-ignored': ['limiter.flags.*'],
  'limiter-per-flow': ['limiter.use.feature.limiter'],
  'queues-reversed': ['limiter.use.diffserv.limiter'],
  'default-rule-unprotected': ['limiter.default-rule.no-*', 'limiter.table.reserved-id'],
  'default-rule-unlimited': ['limiter.use.default-rule.limiter'],
  'default-rule-limits-all': ['limiter.default-rule.only-unmatched'],
  'limiter-changes-ignored': [
    'limiter.table.modify',
    'limiter.table.delete',
    'limiter.default-rule.modify',
  ],
  'limiter-id-cut': ['limiter.table.ids'],
  'limiter-false-mark': ['limiter.table.capabilities'],
  'limiter-counts-wrong': ['limiter.stats.flow-count', 'limiter.stats.input'],
  'limiter-counts-merged': ['limiter.stats.drop', 'limiter.stats.mark'],
};

export const limiterVariants: Assignments = {
  'limiter-drop-only': ['limiter.table.*', 'limiter.stats.drop'],
  'limiter-other-answers': ['limiter.table.*', 'limiter.default-rule.no-*'],
  'limiter-other-numbers': ['limiter.table.capabilities', 'limiter.stats.input'],
  'default-queue-2': ['limiter.use.diffserv.limiter'],
  'packet-in-cap': ['limiter.default-rule.only-unmatched'],
};
