import type { Assignments } from './assignment.js';

export const pica8Variants: Assignments = {
  'one-band': ['meter.table.features', 'meter.table.error-out-of-bands'],
  'no-packet-rates': ['meter.table.features'],
  'no-vendor-extensions': {
    cases: ['limiter.table.capabilities', 'sampling.flow.truth'],
    isLack: true,
  },
};
