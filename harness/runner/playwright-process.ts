import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type CaseProcess, startInGroup } from '../system/process-group.js';
import { bundledScript } from '../system/shipped-files.js';
import type { RunnerEvent } from './reporter.js';

/** The shipped cases need neither TypeScript's loader nor certificates, which each process would load. */
const QUICK_START = { PW_DISABLE_TS_ESM: '1', NODE_EXTRA_CA_CERTS: '' };

/** Playwright forces colours on its workers, and Node would warn of the conflict in each. */
const COLOURS_UNSET = { NO_COLOR: undefined, NODE_DISABLE_COLORS: undefined };

/** Names the file from which Playwright's configuration reads its projects. */
export const PROJECTS_VARIABLE = 'SWITCHPROOF_PROJECTS';

export interface ProjectPlan {
  files: string[];
  /** Picks cases from the files, by their titles. */
  pattern: string;
  repeat?: number;
}

export interface PlaywrightTask {
  /** In the order of running. */
  projects: readonly ProjectPlan[];
  /** A private folder, for what Playwright is told and what it writes. */
  scratchDir: string;
  /** Whether it loads none but the shipped suites. */
  isAllShipped: boolean;
  args?: readonly string[];
  env?: Record<string, string>;
}

export function startPlaywright(
  { projects, scratchDir, isAllShipped, args = [], env }: PlaywrightTask,
  onEvent: (event: RunnerEvent) => void,
): CaseProcess {
  const path = join(scratchDir, 'projects.json');
  writeFileSync(path, JSON.stringify(projects));
  const started = startInGroup(createRequire(import.meta.url).resolve('@playwright/test/cli'), {
    args: ['test', '--config', bundledScript('playwright-config'), ...args],
    env: { ...env, [PROJECTS_VARIABLE]: path, ...COLOURS_UNSET, ...(isAllShipped && QUICK_START) },
    nurseryMegabytes: 8,
  });
  started.child.on('message', onEvent);
  return started;
}
