import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runToEnd, scratchFile } from '../support/command.js';

function reference(device: string, rest = '') {
  const text = `name: own\ndevice: { driver: reference, ${device} }\n${rest}`;
  return ['--topology', scratchFile('own.yaml', text)];
}

const withPrefix = (cases, prefix: string) => cases.filter(({ id }) => id.startsWith(prefix));
const notPassed = (cases) =>
  cases
    .filter(({ verdict }) => verdict !== 'pass')
    .map(({ id, verdict, reason }) => `${verdict} ${id}: ${reason}`);

test('cases that share a trial keep their own verdicts, evidence and flows', async () => {
  const { result } = await runToEnd([
    join(import.meta.dirname, 'cases/lanes.spec.js'),
    ...reference('portCount: 2', 'deviations: { tables: [0, 9] }'),
    ...['--repeat', '2', '--grep', 'own.(?!not-chosen)'],
  ]);

  const trials = [0, 1].map((repeat) => {
    const own = withPrefix(result.cases, 'own.').filter((one) => one.repeat === repeat);
    const byName = Object.fromEntries(own.map((one) => [one.id.slice(4), one]));
    expect(Object.fromEntries(own.map(({ id, verdict }) => [id.slice(4), verdict]))).toEqual({
      three: 'pass',
      five: 'pass',
      'script-throws': 'error',
      'disturbed-once': 'pass',
      'never-narrow': 'inconclusive',
      'fail-is-final': 'fail',
      'too-many-tables': 'unsupported',
      'claims-twice': 'unsupported',
      'misses-a-punt': 'pass',
      learns: 'pass',
      'learns-too': 'pass',
      'leaves-nothing': 'pass',
    });
    expect(byName['script-throws'].reason).toBe('A slip in the script');
    expect(byName['fail-is-final'].evidence.join()).toMatch(/control.pcapng.*flows.txt/);
    expect(byName['never-narrow'].notes).toHaveLength(3);
    expect(byName['disturbed-once'].evidence).toHaveLength(2);
    expect(byName['disturbed-once'].measurements).toHaveLength(2);
    expect(byName.five.installed).toEqual([expect.stringContaining('198.18.2.1')]);
    expect(byName.five.evidence).toEqual([
      `evidence/own.five${repeat > 0 ? '/repeat-1' : ''}/wire.pcapng`,
    ]);
    // The worker is replaced between these two, after the error.
    const trialOf = (name: string) => byName[name].measurements[1].value;
    expect(trialOf('learns')).toBe(trialOf('three'));
    expect(trialOf('learns-too')).not.toBe(trialOf('three'));
    return trialOf('three');
  });
  expect(trials[0]).not.toBe(trials[1]);
});

test('a switch with two ports and no learn action runs all that needs none', async () => {
  const { result, byId } = await runToEnd([
    'timeout',
    'punt',
    ...reference('portCount: 2, variants: [no-learn]'),
    ...['--grep', 'timeout.hard.1s|punt.(?!storm.controller)'],
  ]);

  expect(byId['timeout.hard.1s'].verdict).toBe('pass');
  const punts = withPrefix(result.cases, 'punt.');
  const needsNone = ({ id }) => /controller|timeout-0/.test(id);
  expect(notPassed(punts.filter(needsNone))).toEqual([]);
  expect(punts.length).toBeGreaterThanOrEqual(30);
  for (const one of punts.filter((each) => !needsNone(each)))
    expect(one).toMatchObject({
      verdict: 'unsupported',
      reason: expect.stringContaining('OFPBAC_BAD_EXP_TYPE'),
    });
});

test('the timeout and punt suites on Open vSwitch', { timeout: 300_000 }, async () => {
  const { result, byId } = await runToEnd(['timeout', 'punt']);

  // docs/known-issues.md has the evidence for these two.
  const breaches = ['timeout.idle.re-add', 'punt.learnt.resumes'];
  expect(result.run.complete).toBe(true);
  expect(notPassed(result.cases.filter(({ id }) => !breaches.includes(id)))).toEqual([]);
  for (const id of breaches) expect(['pass', 'fail']).toContain(byId[id].verdict);
  expect(withPrefix(result.cases, 'timeout.').length).toBeGreaterThanOrEqual(12);
  expect(withPrefix(result.cases, 'punt.').length).toBeGreaterThanOrEqual(20);
  expect(byId['timeout.hard.2s'].measurements[0]).toMatchObject({ expected: 2, min: 1.9, max: 3 });
  expect(byId['punt.subnet-route.timeout-default'].plots[0].lanes.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['Punts', 'Temporary flow']),
  );
  expect(byId['punt.storm.learn'].tags).toContain('@disruptive');
  const [guarded, , , open] = byId['punt.storm.learn'].measurements;
  expect(guarded.value).toBeLessThan(open.value);
});
