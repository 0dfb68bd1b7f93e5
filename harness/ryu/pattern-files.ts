// From the files and folders of `--ryu` to a list of cases.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { lineOfFault, parseJson } from '../openflow/ryu/json.js';
import { frameTypeOf, mayLeaveTestbed, member, versionOf } from '../openflow/ryu/outline.js';
import { plainText } from '../report/terminal.js';
import { InputError, messageOf } from '../system/errors.js';
import { packageRoot } from '../system/shipped-files.js';
import { readTextFile } from '../system/text-file.js';
import { DISRUPTIVE, idPart } from '../verdicts/cases.js';
import type { PatternEntry, PatternSource } from './pattern-runner.js';

const MAX_FILE_BYTES = 4 << 20;
const MAX_TOTAL_BYTES = 32 << 20;
const MAX_CASES = 5000;
const MAX_TITLE_LENGTH = 300;
/** Ryu keeps patterns for later versions beside the others, and they look alike. */
const LATER_VERSION = /^of1[45]$/;
const REQUIREMENT =
  "With the pattern's rules in place, its frames come to what it expects (Ryu's switch test patterns).";

/** `seen` holds real paths, since links may lead in a circle. */
function filesUnder(path: string, seen: Set<string>): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  const real = stats ? realpathSync(path) : path;
  if (seen.has(real)) return [];
  seen.add(real);
  if (
    resolve(path)
      .split(sep)
      .slice(-3)
      .some((name) => LATER_VERSION.test(name))
  ) {
    console.warn(plainText(`${path} is left out: only OpenFlow 1.0 and 1.3 are spoken.`));
    return [];
  }
  if (!stats?.isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => {
      const inner = join(path, name);
      if (/^(\.|node_modules$)/.test(name)) return [];
      const isWanted =
        /\.json$/i.test(name) || statSync(inner, { throwIfNoEntry: false })?.isDirectory();
      return isWanted ? filesUnder(inner, seen) : [];
    });
}

function itemsOf(path: string): unknown[] {
  const text = readTextFile(path, MAX_FILE_BYTES);
  let items: unknown;
  try {
    items = parseJson(text);
  } catch (error) {
    const cause = messageOf(error).replace(/, [^]* is not valid JSON$| in JSON at position.*/, '');
    throw new InputError(`${path}:${lineOfFault(text)}: is not JSON: ${cause}.`);
  }
  if (Array.isArray(items) && items.some((item) => typeof item !== 'string')) return items;
  throw new InputError(`${path}: holds no case. A pattern file is a list: a title, then cases.`);
}

function contentOf(written: unknown, place: string): PatternSource['content'] {
  try {
    return { json: JSON.stringify(written) };
  } catch {
    return { problem: `${place}: is nested too deeply.` };
  }
}

function entryOf(id: string, title: string, pattern: PatternSource): PatternEntry {
  const isWide = 'json' in pattern.content && mayLeaveTestbed(pattern.content.json);
  return {
    id,
    title: title.slice(0, MAX_TITLE_LENGTH),
    requirement: REQUIREMENT,
    tags: isWide ? [DISRUPTIVE] : [],
    file: packageRoot,
    line: 0,
    pattern,
  };
}

/** Ids come from the title, so they are the same wherever the file lies. */
function casesOf(path: string, given: string, unique: (stem: string) => string): PatternEntry[] {
  const fileName = basename(path).replace(/\.json$/i, '');
  let items: unknown[];
  try {
    items = itemsOf(path);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const id = unique(`ryu.unreadable.${idPart(fileName) || 'file'}`);
    return [entryOf(id, path, { given, place: path, content: { problem: error.message } })];
  }
  const title = (items.findLast((item) => typeof item === 'string') ?? fileName)
    .trim()
    .slice(0, MAX_TITLE_LENGTH);
  const cases = items.filter((item) => typeof item !== 'string');
  if (cases.length > MAX_CASES) throw new InputError(`${path}: has more than ${MAX_CASES} cases.`);
  const version = cases.some((one) => versionOf(one) === '1.0') ? '1.0' : '1.3';
  const [, family = 'other', name = title] = /^(\w{1,20}):\s*(\S.*)$/.exec(title) ?? [];
  const words = [
    `of${version.replace('.', '')}`,
    idPart(family) || 'other',
    idPart(name) || idPart(fileName) || 'file',
  ];
  const stem = unique(`ryu.${words.join('.')}`);
  return cases.map((written, index) => {
    const place = `${path}, case ${index + 1}`;
    const description = member(written, 'description');
    const cell = { feature: `OpenFlow ${version} ${family}: ${name}`, frame: frameTypeOf(written) };
    const pattern = { given, place, cell, content: contentOf(written, place) };
    return entryOf(
      `${stem}.${index + 1}`,
      typeof description === 'string' ? description : title,
      pattern,
    );
  });
}

/** A file that cannot be read becomes a case that says so, unless there is nothing else to run. */
export function patternCases(paths: readonly string[]): PatternEntry[] {
  const [seen, stems] = [new Set<string>(), new Set<string>()];
  const unique = (stem: string): string => {
    let name = stem;
    for (let count = 2; stems.has(name); count++) name = `${stem}_${count}`;
    stems.add(name);
    return name;
  };
  const cases: PatternEntry[] = [];
  let bytes = 0;
  for (const given of paths) {
    for (const path of filesOf(given, seen)) {
      cases.push(...casesOf(path, given, unique));
      bytes += Math.min(MAX_FILE_BYTES, statSync(path, { throwIfNoEntry: false })?.size ?? 0);
      if (cases.length > MAX_CASES || bytes > MAX_TOTAL_BYTES)
        throw new InputError(
          `--ryu: a run takes at most ${MAX_CASES} cases, from ${MAX_TOTAL_BYTES >> 20} MiB of files.`,
        );
    }
  }
  if (cases.some(({ pattern }) => pattern.cell)) return cases;
  const content = cases[0]?.pattern.content;
  throw new InputError(
    content && 'problem' in content
      ? content.problem
      : `--ryu: there is no .json file in ${paths.join(' or ')}.`,
  );
}

function filesOf(given: string, seen: Set<string>): string[] {
  try {
    if (statSync(given, { throwIfNoEntry: false })) return filesUnder(given, seen);
  } catch (error) {
    throw new InputError(`--ryu: ${given} cannot be read: ${messageOf(error)}.`);
  }
  throw new InputError(`--ryu: there is no file or folder "${given}".`);
}
