import {
  type Document,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf } from './errors.js';
import { plainMessage } from './schema.js';
import { readTextFile } from './text-file.js';

type FieldPath = readonly PropertyKey[];

export interface YamlFile<T> {
  path: string;
  value: T;
  /** Such as `lab.yaml:7: ports[1].interface`. */
  place: (field: FieldPath) => string;
}

const MAX_PROBLEMS_SHOWN = 10;

/** Where the field is written or, if it is missing, the field that should hold it. */
function offsetOf(document: Document, path: FieldPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step)
      : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const written = pair?.key ?? node;
    if (isNode(written)) offset = written.range?.[0] ?? offset;
  }
  return offset;
}

function fieldName(path: FieldPath): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'the file';
}

/** YAML would read the version 2.10 as the number 2.1, and the command `true` as a truth. */
function keepAsText(document: Document, fields: readonly string[]): void {
  const isTextField = (node: unknown): boolean =>
    isPair(node) && isScalar(node.key) && fields.includes(String(node.key.value));
  visit(document, {
    Scalar(role, node, parents): void {
      const isPlainValue = role !== 'key' && node.value !== null && node.source !== undefined;
      if (isPlainValue && parents.some(isTextField)) node.value = node.source;
    },
  });
}

/** Whatever stands under one of `textFields` is text, as it was written. */
export function parseYamlFile(path: string, textFields: readonly string[]): YamlFile<unknown> {
  const lineCounter = new LineCounter();
  const options = { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' } as const;
  // Text that was pasted from a web page has no-break spaces, which YAML takes for letters.
  const document = parseDocument(readTextFile(path).replaceAll('\u00a0', ' '), options);
  const lineAt = (offset: number): string => `${path}:${lineCounter.linePos(offset).line}`;
  const [syntax] = document.errors;
  if (syntax) {
    const cause = syntax.code === 'MULTIPLE_DOCS' ? 'A file holds one document' : syntax.message;
    throw new InputError(`${lineAt(syntax.pos[0])}: not valid YAML. ${cause}.`);
  }
  const place = (field: FieldPath): string =>
    `${lineAt(offsetOf(document, field))}: ${fieldName(field)}`;
  let written: unknown;
  try {
    keepAsText(document, textFields);
    written = document.toJS() ?? undefined;
    // An alias may hold itself, and nothing after this expects a cycle.
    JSON.stringify(written);
  } catch (error) {
    throw new InputError(`${path}: not valid YAML. ${messageOf(error).split('\n')[0] ?? ''}.`);
  }
  return { path, value: written, place };
}

/** Every problem is named with its line and field. */
export function checkYamlFile<T>(file: YamlFile<unknown>, schema: z.ZodType<T>): YamlFile<T> {
  const { path, value: written, place } = file;
  const checked = schema.safeParse(written, { error: plainMessage });
  if (checked.success) return { ...file, value: checked.data };
  if (written === undefined) throw new InputError(`${path}:1: the file is empty.`);
  const problems = checked.error.issues.flatMap((issue) =>
    (issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [key]) : [[]])
      .slice(0, MAX_PROBLEMS_SHOWN)
      .map((key) => ({ field: [...issue.path, ...key], message: issue.message })),
  );
  const lines = problems
    .slice(0, MAX_PROBLEMS_SHOWN)
    .map(({ field, message }) => `${place(field)} ${message}.`);
  throw new InputError([...new Set(lines)].join('\n'));
}

export function readYamlFile<T>(
  path: string,
  schema: z.ZodType<T>,
  textFields: readonly string[] = ['firmware'],
): YamlFile<T> {
  return checkYamlFile(parseYamlFile(path, textFields), schema);
}
