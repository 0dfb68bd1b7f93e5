// Loaded by Playwright, for a listing or for a run.
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import type { PlaywrightTestConfig, Project } from '@playwright/test';
import { z } from 'zod';
import { projectSchema, readRunContext } from '../session/run-context.js';
import { bundledScript, packageRoot } from '../system/shipped-files.js';
import { literally } from './stages.js';

/** A coarse bucket on a busy host needs minutes; every single wait has a deadline of its own. */
const CASE_TIMEOUT_MS = 600_000;

function commonFolder(files: readonly string[]): string {
  let folder = dirname(files[0] ?? sep);
  while (folder !== sep && !files.every((file) => file.startsWith(folder + sep)))
    folder = dirname(folder);
  return folder;
}

function projectOf({ files, pattern }: z.infer<typeof projectSchema>, index: number): Project {
  return {
    name: `stage${index}`,
    testDir: commonFolder(files),
    testMatch: files.map((file) => new RegExp(`^${literally(file)}$`)),
    grep: new RegExp(pattern),
    respectGitIgnore: false,
  };
}

function plan(): Pick<PlaywrightTestConfig, 'projects' | 'outputDir'> {
  const listed = process.env.SWITCHPROOF_LIST;
  if (listed) {
    const groups = z.array(projectSchema).parse(JSON.parse(readFileSync(listed, 'utf8')));
    return { projects: groups.map(projectOf), outputDir: join(tmpdir(), 'switchproof-unused') };
  }
  const { stages, runtimeDir } = readRunContext();
  return {
    outputDir: join(runtimeDir, 'playwright'),
    projects: stages.map((one, index) => ({ ...projectOf(one, index), repeatEach: one.repeat })),
  };
}

const config: PlaywrightTestConfig = {
  ...plan(),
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
