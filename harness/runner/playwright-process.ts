import { createRequire } from 'node:module';
import { execaNode } from 'execa';
import { killGroup } from '../system/process-group.js';
import { bundledScript, isShippedSuite } from '../system/shipped-files.js';
import type { RunnerEvent } from './reporter.js';

/** The shipped cases need neither TypeScript's loader nor certificates, which each process would load. */
const QUICK_START = { PW_DISABLE_TS_ESM: '1', NODE_EXTRA_CA_CERTS: '' };

/** Playwright forces colours on its workers, and Node would warn of the conflict in each. */
const COLOURS_UNSET = { NO_COLOR: undefined, NODE_DISABLE_COLORS: undefined };

export interface PlaywrightTask {
  /** The spec files that it will load. */
  files: readonly string[];
  args?: readonly string[];
  env: Record<string, string>;
}

export interface CaseProcess {
  /** Gives what it wrote to standard error, which is nothing unless it crashed. */
  ended: Promise<string>;
  /** Ends it with its workers and whatever they started. */
  kill(): void;
}

export function startPlaywright(
  { files, args = [], env }: PlaywrightTask,
  onEvent: (event: RunnerEvent) => void,
): CaseProcess {
  const cli = createRequire(import.meta.url).resolve('@playwright/test/cli');
  const config = bundledScript('playwright-config');
  const isAllCompiled = files.every(isShippedSuite);
  const child = execaNode(cli, ['test', '--config', config, ...args], {
    env: { ...env, ...COLOURS_UNSET, ...(isAllCompiled && QUICK_START) },
    // Its own process group, so that one signal reaches all of it and nothing else.
    detached: true,
    reject: false,
    // Half the default, which saves it and its worker 24 MB each.
    nodeOptions: ['--max-semi-space-size=8'],
    serialization: 'json',
    stdin: 'ignore',
    buffer: { ipc: false },
  });
  child.on('message', onEvent);
  return {
    ended: child.then(({ stderr }) => stderr.trim()),
    kill: (): void => killGroup(child.pid),
  };
}
