// Patterns are data, and Playwright would take longer for each than the switch does. So they have a
// small process of their own.
import { execaNode } from 'execa';
import type { CaseProcess } from '../runner/playwright-process.js';
import type { RunnerEvent } from '../runner/reporter.js';
import { killGroup } from '../system/process-group.js';
import { bundledScript } from '../system/shipped-files.js';

export interface PatternSource {
  /** The file or folder that the command line named. */
  given: string;
  /** The file, and the case in it. */
  place: string;
  cell?: { feature: string; frame: string };
  /** The case as JSON, or why not even that could be had. */
  content: { json: string } | { problem: string };
}

export interface PatternCase {
  id: string;
  pattern: PatternSource;
}

export interface PatternTask {
  patterns: PatternCase[];
  repeat: number;
}

export function startPatterns(
  task: PatternTask,
  env: Record<string, string>,
  onEvent: (event: RunnerEvent) => void,
): CaseProcess {
  const child = execaNode(bundledScript('pattern-process'), {
    env: { ...env, NODE_EXTRA_CA_CERTS: '' },
    detached: true,
    reject: false,
    // Its garbage is small and dies young, and the default would keep 48 MB for it.
    nodeOptions: ['--max-semi-space-size=4'],
    serialization: 'json',
    stdin: 'ignore',
    buffer: { ipc: false },
  });
  child.on('message', onEvent);
  child.send(task, () => undefined);
  return {
    ended: child.then(({ stderr }) => stderr.trim()),
    kill: (): void => killGroup(child.pid),
  };
}
