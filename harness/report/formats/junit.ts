// `junit.xml`, in the dialect that Jenkins, GitLab and GitHub's test reporters read.
import { describeMeasurement } from '../../verdicts/figures.js';
import { type Content, markup, type Markup } from '../html/markup.js';
import type { CaseResult, Result } from '../record.js';
import { oneLine } from '../showable.js';
import { incompleteness, isExcused, nameInRun, suiteOf } from '../tally.js';
import { deviceName } from '../wording.js';

interface TestCase {
  suite: string;
  name: string;
  durationMs: number;
  /** Absent on a pass. */
  outcome?: { element: 'failure' | 'error' | 'skipped'; type: string; message: string };
  details: string[];
}

const elements = {
  fail: 'failure',
  unsupported: 'skipped',
  inconclusive: 'error',
  error: 'error',
} as const;

/** A `failure` would fail the build, so a known issue is `skipped`, and says that it failed. */
function outcomeOf(result: CaseResult): TestCase['outcome'] {
  const { verdict, reason, knownIssue } = result;
  if (verdict === 'pass') return undefined;
  if (!isExcused(result)) return { element: elements[verdict], type: verdict, message: reason };
  const message = `Failed, as a known issue: ${knownIssue?.reason ?? ''} ${reason}`;
  return { element: 'skipped', type: 'known issue', message };
}

function testCaseOf(result: CaseResult): TestCase {
  const { verdict, knownIssue, measurements, evidence } = result;
  return {
    suite: suiteOf(result),
    name: nameInRun(result),
    durationMs: result.durationMs,
    outcome: outcomeOf(result),
    details: [
      result.title,
      `Requirement: ${result.requirement}`,
      ...(verdict === 'pass' && knownIssue ? ['Listed as a known issue, but it passed.'] : []),
      ...measurements.map(describeMeasurement),
      ...result.notes,
      ...evidence.map((path) => `Evidence: ${path}`),
      `Again: ${result.again}`,
    ],
  };
}

/** What did not run must show too, or a run that broke off would look green. */
function absences(result: Result): TestCase[] {
  const absent = (name: string, outcome: TestCase['outcome']): TestCase => ({
    suite: suiteOf({ id: name }),
    name,
    durationMs: 0,
    outcome,
    details: [],
  });
  const message = incompleteness(result);
  return [
    ...result.run.heldBack.map(({ id, reason }) =>
      absent(id, { element: 'skipped', type: 'not run', message: `Not run. ${reason}` }),
    ),
    ...(message ? [absent('run.complete', { element: 'error', type: 'incomplete', message })] : []),
  ];
}

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

function totals(cases: readonly TestCase[]): Markup {
  const count = (wanted: string): number =>
    cases.filter(({ outcome }) => outcome?.element === wanted).length;
  const time = seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0));
  return markup`tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}" time="${time}"`;
}

function caseElement({ suite, name, durationMs, outcome, details }: TestCase): Markup {
  const verdict: Content =
    outcome &&
    markup`<${outcome.element} type="${outcome.type}" message="${oneLine(outcome.message)}">${outcome.message}</${outcome.element}>`;
  return markup`<testcase classname="switchproof.${suite}" name="${name}" time="${seconds(durationMs)}">${verdict}
    <system-out>${details.join('\n')}</system-out></testcase>\n`;
}

export function renderJunit(result: Result): string {
  const { run, device } = result;
  const cases = [...result.cases.map(testCaseOf), ...absences(result)];
  const facts = {
    device: deviceName(device),
    firmware: device.firmware,
    emulated: `${device.emulated}`,
    topology: run.topology,
    seed: `${run.seed}`,
  };
  const properties = Object.entries(facts).map(
    ([name, value]) => markup`<property name="${name}" value="${oneLine(value)}"/>`,
  );
  const suites = [...new Set(cases.map(({ suite }) => suite))].map((name) => {
    const own = cases.filter(({ suite }) => suite === name);
    return markup`<testsuite name="${name}" ${totals(own)} timestamp="${run.startedAt.slice(0, 19)}">
      <properties>${properties}</properties>
      ${own.map(caseElement)}</testsuite>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>
    <testsuites name="switchproof: ${oneLine(deviceName(device))}" ${totals(cases)}>
    ${suites}</testsuites>\n`.source;
}
