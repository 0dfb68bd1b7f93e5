// Which cases exist, in the shipped suites and in the user's own files.
import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../system/errors.js';
import { compiledSuitesFolder, isShippedSuite, shippedYamlNames } from '../system/shipped-files.js';
import { suggestion } from '../system/suggestion.js';
import { RIG_SUITE } from '../verdicts/cases.js';
import type { CaseEntry } from './case-entry.js';
import { readCaseIndex, writeCaseIndex } from './case-index.js';
import { type ProjectPlan, startPlaywright } from './playwright-process.js';

/** Later suites build on what earlier ones show. The rest follow by name. */
const FIRST_SUITES = [RIG_SUITE, 'meter'];
const SPEC_FILE = /\.(spec|test)\.[cm]?[jt]s$/;
const CASE_ID = /^[a-z\d][a-z\d_-]*(\.[a-z\d_-]+)+$/;
const MAX_ID_LENGTH = 200;

/** Cases whose files Playwright loads together. */
export type CaseGroup = CaseEntry[];

function specFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(node_modules$|\.)/.test(entry.name) ? [] : specFilesIn(path);
    return SPEC_FILE.test(entry.name) ? [path] : [];
  });
}

export function suiteNames(): string[] {
  const names = readdirSync(compiledSuitesFolder, { withFileTypes: true })
    .filter(
      (entry) =>
        entry.isDirectory() && specFilesIn(join(compiledSuitesFolder, entry.name)).length > 0,
    )
    .map(({ name }) => name);
  return [...new Set([...FIRST_SUITES, ...names.sort()])];
}

export const SHIPPED_PLANS = 'suites/plans';

export const planNames = (): string[] => shippedYamlNames(SHIPPED_PLANS);

function filesOf(target: string): string[] {
  const suites = suiteNames();
  if (suites.includes(target)) return specFilesIn(join(compiledSuitesFolder, target));
  if (!existsSync(target)) {
    const suite = suites.find((name) => target.startsWith(`${name}.`) && !SPEC_FILE.test(target));
    const hint = suite
      ? ` To pick cases by id, use --grep ${target}.`
      : suggestion(target, [...suites, ...planNames()]);
    throw new InputError(
      `There is no suite or file "${target}".${hint} Suites: ${suites.join(', ')}. Plans: ${planNames().join(', ')}.`,
    );
  }
  const path = realpathSync(target);
  const files = statSync(path).isDirectory() ? specFilesIn(path) : [path];
  if (files.length > 0 && files.every((file) => /\.[cm]?[jt]s$/.test(file))) return files;
  throw new InputError(`${target} holds no cases. They are in files such as mine.spec.ts.`);
}

function requireGoodIds(cases: readonly CaseEntry[]): void {
  const seen = new Map<string, CaseEntry>();
  for (const entry of cases) {
    const place = `${entry.file}:${entry.line}`;
    if (!CASE_ID.test(entry.id) || entry.id.length > MAX_ID_LENGTH) {
      throw new InputError(
        `${place}: "${entry.id}" is not a case id. An id is lower case and dotted, as in lab.uplink.rate.`,
      );
    }
    const twin = seen.get(entry.id);
    if (twin) throw new InputError(`${place}: ${entry.id} is also at ${twin.file}:${twin.line}.`);
    seen.set(entry.id, entry);
  }
}

/** Has Playwright load the files. */
export async function listCases(
  projects: readonly ProjectPlan[],
  ...args: string[]
): Promise<CaseEntry[]> {
  let cases: CaseEntry[] | undefined;
  const problems: string[] = [];
  const scratchDir = mkdtempSync(join(tmpdir(), 'switchproof-'));
  const isAllShipped = projects.every(({ files }) => files.every(isShippedSuite));
  const task = {
    projects,
    scratchDir,
    isAllShipped,
    args: ['--list', '--pass-with-no-tests', ...args],
  };
  const crash = await startPlaywright(task, (event) => {
    if (event.type === 'listed') cases = event.cases;
    if (event.type === 'broke') problems.push(event.message);
  }).ended;
  rmSync(scratchDir, { recursive: true });
  if (cases && problems.length === 0) return cases;
  throw new InputError(`Cannot load the cases. ${problems[0] ?? crash}`);
}

const allOf = (files: string[]): ProjectPlan => ({ files, pattern: '' });

/** Part of the build, so that no run has to list the shipped cases. */
export async function indexShippedCases(): Promise<void> {
  writeCaseIndex(await listCases(suiteNames().map(filesOf).map(allOf)));
}

/** The cases of each target. */
export async function loadCases(targets: readonly string[]): Promise<CaseGroup[]> {
  const groups = targets.map(filesOf);
  const indexed = readCaseIndex();
  const taken = new Set(indexed.map(({ file }) => file));
  const others = groups
    .map((files) => files.filter((file) => !taken.has(file) && taken.add(file)))
    .filter((files) => files.length > 0);
  const known = [...indexed, ...(others.length > 0 ? await listCases(others.map(allOf)) : [])];
  const found = groups.map((files) => known.filter(({ file }) => files.includes(file)));
  const empty = targets.find((_, index) => found[index]?.length === 0);
  if (empty !== undefined) throw new InputError(`${empty} declares no case.`);
  requireGoodIds([...new Set(found.flat())]);
  return found;
}
