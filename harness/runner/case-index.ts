// The shipped cases as the build listed them. Having Playwright list them costs a run two seconds.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { compiledSuitesFolder } from '../system/shipped-files.js';
import type { CaseEntry } from './case-entry.js';

interface CaseIndex {
  suitesHash: string;
  /** Files are relative to the suites' folder, since the package may move. */
  cases: CaseEntry[];
}

const INDEX_PATH = join(compiledSuitesFolder, 'cases.json');
const parseIndex: (text: string) => CaseIndex = JSON.parse;

function suitesHash(): string {
  const hash = createHash('sha256');
  const names = readdirSync(compiledSuitesFolder, { recursive: true, encoding: 'utf8' });
  for (const name of names.filter((one) => one.endsWith('.js')).sort())
    hash.update(name).update(readFileSync(join(compiledSuitesFolder, name)));
  return hash.digest('hex');
}

export function writeCaseIndex(cases: readonly CaseEntry[]): void {
  const index: CaseIndex = {
    suitesHash: suitesHash(),
    cases: cases.map((entry) => ({ ...entry, file: relative(compiledSuitesFolder, entry.file) })),
  };
  writeFileSync(INDEX_PATH, JSON.stringify(index));
}

/** Empty if a suite has been compiled again since. */
export function readCaseIndex(): CaseEntry[] {
  if (!existsSync(INDEX_PATH)) return [];
  const index = parseIndex(readFileSync(INDEX_PATH, 'utf8'));
  if (index.suitesHash !== suitesHash()) return [];
  return index.cases.map((entry) => ({ ...entry, file: join(compiledSuitesFolder, entry.file) }));
}
