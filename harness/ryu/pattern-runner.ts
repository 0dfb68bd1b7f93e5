// Patterns are data, and Playwright would take longer for each than the switch does. So they have a
// small process of their own.
import { type CaseProcess, startInGroup } from '../system/process-group.js';
import { bundledScript } from '../system/shipped-files.js';
import type { DeclaredCase } from '../verdicts/cases.js';

export interface PatternSource {
  /** The file or folder that the command line named. */
  given: string;
  /** The file, and the case in it. */
  place: string;
  cell?: { feature: string; frame: string };
  /** The case as JSON, or why not even that could be had. */
  content: { json: string } | { problem: string };
}

export type PatternEntry = DeclaredCase & { pattern: PatternSource };

export interface PatternCase {
  id: string;
  pattern: PatternSource;
}

export interface PatternTask {
  patterns: PatternCase[];
  repeat: number;
}

export function startPatterns(task: PatternTask, env: Record<string, string>): CaseProcess {
  const options = { env: { ...env, NODE_EXTRA_CA_CERTS: '' }, nurseryMegabytes: 4 };
  const started = startInGroup(bundledScript('pattern-process'), options);
  started.child.send(task, () => undefined);
  return started;
}
