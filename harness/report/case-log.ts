// What a case gathers as it runs: its outcome, and what the report shows beside the verdict.
import type { Outcome } from '../verdicts/outcome.js';
import type { CaseResult } from './record.js';

export type CaseLog = Outcome & Pick<CaseResult, 'notes' | 'installed' | 'plots' | 'evidence'>;

export function emptyLog(): CaseLog {
  return { measurements: [], checks: [], notes: [], installed: [], plots: [], evidence: [] };
}
