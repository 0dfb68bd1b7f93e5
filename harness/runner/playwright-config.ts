// Loaded by Playwright, for a listing or for a run.
import { readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { PlaywrightTestConfig, Project } from '@playwright/test';
import { bundledScript, packageRoot } from '../system/shipped-files.js';
import { type ProjectPlan, PROJECTS_VARIABLE } from './playwright-process.js';
import { literally } from './stages.js';

/** A coarse bucket on a busy host needs minutes; every single wait has a deadline of its own. */
const CASE_TIMEOUT_MS = 600_000;

function commonFolder(files: readonly string[]): string {
  let folder = dirname(files[0] ?? sep);
  while (folder !== sep && !files.every((file) => file.startsWith(folder + sep)))
    folder = dirname(folder);
  return folder;
}

function projectOf({ files, pattern, repeat }: ProjectPlan, index: number): Project {
  return {
    name: `stage${index}`,
    testDir: commonFolder(files),
    testMatch: files.map((file) => new RegExp(`^${literally(file)}$`)),
    grep: new RegExp(pattern),
    repeatEach: repeat,
    respectGitIgnore: false,
  };
}

const projectsPath = process.env[PROJECTS_VARIABLE] ?? '';
const parseProjects: (text: string) => ProjectPlan[] = JSON.parse;

const config: PlaywrightTestConfig = {
  projects: parseProjects(readFileSync(projectsPath, 'utf8')).map(projectOf),
  outputDir: join(dirname(projectsPath), 'playwright'),
  workers: 1,
  retries: 0,
  forbidOnly: true,
  timeout: CASE_TIMEOUT_MS,
  captureGitInfo: { commit: false, diff: false },
  reporter: [[bundledScript('reporter')]],
  // A user's suite gets the package that runs it, wherever the suite lies.
  tsconfig: join(packageRoot, 'bin/suite-paths.json'),
  // The package is compiled already.
  build: { external: [join(packageRoot, 'dist/**')] },
};

export default config;
