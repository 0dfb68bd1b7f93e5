// Each fault and variant of the reference switch, with the cases that are meant for it.
import { join } from 'node:path';
import { z } from 'zod';
import { faults, type Quirk, variants } from '../switch/catalogue.js';
import { InputError } from '../system/errors.js';
import { fieldsOf } from '../system/schema.js';
import { packageRoot } from '../system/shipped-files.js';
import { suggestion } from '../system/suggestion.js';
import { readYamlFile } from '../system/yaml-file.js';

const assignmentSchema = fieldsOf({
  cases: z.array(z.string()),
  wants: z.enum(['unsupported', 'inconclusive']).optional(),
  quick: z.literal(true).optional(),
  alone: z.literal(true).optional(),
  needsRoom: z.literal(true).optional(),
  topology: z.string().optional(),
});

export interface Subject extends z.infer<typeof assignmentSchema> {
  kind: 'fault' | 'variant';
  name: string;
  summary: string;
  /** It runs on a switch with the habits of hardware, which may lack what some of its cases need. */
  isBehindHabits?: true;
}

/** Ryu's own patterns are not shipped, so two of ours stand for the family. */
export const PATTERNS_PATH = join(packageRoot, 'suites/patterns/selftest.json');

const byName = z.record(
  z.string(),
  z.union([z.array(z.string()).transform((cases) => ({ cases })), assignmentSchema]),
);

/** A fault without cases stays in the list, and shows as uncaught. */
export function readSubjects(): Subject[] {
  const path = join(packageRoot, 'suites/selftest.yaml');
  const { value } = readYamlFile(path, fieldsOf({ faults: byName, variants: byName }));
  const listed = (kind: Subject['kind'], quirks: readonly Quirk[]): Subject[] =>
    quirks.map(({ name, summary }) => ({
      kind,
      name,
      summary,
      cases: [],
      ...value[`${kind}s`][name],
    }));
  return [...listed('fault', faults), ...listed('variant', variants)];
}

/** The cases of rate, burst, remark and timeout. */
const MEASURING = /^(meter\.(rate|burst)|dscp|timeout)\./;
/** `hardware-like` has no room for the one, and keeps durations in whole seconds, too coarse for the other. */
const BEYOND_IT = ['timeout.hard.thousand', 'timeout.removed.duration'];

/** The faults that those cases are meant for, each behind the habits of `hardware-like`. */
export function behindHabits(subjects: readonly Subject[]): Subject[] {
  return subjects.flatMap((subject): Subject[] => {
    const cases = subject.cases.filter((id) => MEASURING.test(id) && !BEYOND_IT.includes(id));
    if (subject.kind !== 'fault' || cases.length === 0 || subject.needsRoom) return [];
    return [{ ...subject, cases, topology: 'hardware-like', isBehindHabits: true }];
  });
}

export function subjectNamed(subjects: readonly Subject[], name: string): Subject {
  const subject = subjects.find((one) => one.name === name);
  if (subject) return subject;
  const hint = suggestion(
    name,
    subjects.map((one) => one.name),
  );
  throw new InputError(`There is no fault or variant "${name}".${hint} See --list.`);
}
