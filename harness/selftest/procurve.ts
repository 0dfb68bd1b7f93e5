import type { Assignments } from './assignment.js';

export const procurveVariants: Assignments = {
  'hp-tables': ['dscp.dialect', 'dscp.pipeline.next-table'],
  'hp-meters': ['dscp.af.af1-level-1', 'meter.table.error-out-of-bands'],
};
