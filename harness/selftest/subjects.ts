// Each fault and variant of the reference switch, with the cases that are meant for it.
import { faults, type Quirk, variants } from '../switch/catalogue.js';
import { InputError } from '../system/errors.js';
import { suggestion } from '../system/suggestion.js';
import type { Assignment, Assignments } from './assignment.js';
import { dscpFaults, dscpVariants } from './dscp.js';
import { exportFaults, exportVariants } from './exports.js';
import { limiterFaults, limiterVariants } from './limiter.js';
import { meterFaults, meterVariants } from './meter.js';
import { pica8Variants } from './pica8.js';
import { procurveVariants } from './procurve.js';
import { patternFaults, patternVariants } from './ryu.js';
import { splitFaults } from './split.js';
import { timingFaults, timingVariants } from './timing.js';
import { wildcardFaults, wildcardVariants } from './wildcard.js';

export interface Subject extends Assignment {
  kind: 'fault' | 'variant';
  name: string;
  summary: string;
}

/** Several suites may have cases for one fault or variant. */
const assignments: readonly Assignments[] = [
  meterFaults,
  meterVariants,
  dscpFaults,
  dscpVariants,
  exportFaults,
  exportVariants,
  pica8Variants,
  procurveVariants,
  limiterFaults,
  limiterVariants,
  patternFaults,
  patternVariants,
  splitFaults,
  timingFaults,
  timingVariants,
  wildcardFaults,
  wildcardVariants,
];

function subjectOf(kind: Subject['kind'], { name, summary }: Quirk): Subject {
  // A fault without cases stays in the list, and shows as uncaught.
  return assignments.reduce<Subject>(
    (subject, { [name]: assigned = [] }) => {
      const own = Array.isArray(assigned) ? { cases: assigned } : assigned;
      return { ...subject, ...own, cases: [...subject.cases, ...own.cases] };
    },
    { kind, name, summary, cases: [] },
  );
}

export const subjects: readonly Subject[] = [
  ...faults.map((fault) => subjectOf('fault', fault)),
  ...variants.map((variant) => subjectOf('variant', variant)),
];

export function subjectNamed(name: string): Subject {
  const subject = subjects.find((one) => one.name === name);
  if (subject) return subject;
  const hint = suggestion(
    name,
    subjects.map((one) => one.name),
  );
  throw new InputError(`There is no fault or variant "${name}".${hint} See --list.`);
}
