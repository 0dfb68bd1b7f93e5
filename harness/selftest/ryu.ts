import { join } from 'node:path';
import { packageRoot } from '../system/shipped-files.js';
import type { Assignments } from './assignment.js';

/** Ryu's own patterns are not shipped, so two of ours stand for the family. */
export const PATTERNS_PATH = join(packageRoot, 'suites/patterns/selftest.json');

export const patternFaults: Assignments = {
  'dscp-never-reset': ['ryu.of13.selftest.faults.1'],
  'meter-half-rate': ['ryu.of13.selftest.faults.2'],
};

export const patternVariants: Assignments = { 'starts-empty': ['ryu.of13.selftest.*'] };
