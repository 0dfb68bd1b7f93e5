import { expect, test } from 'vitest';
import { readYamlFile } from '../../harness/system/yaml-file.js';
import { knownIssuesSchema } from '../../harness/testbed/known-issues.js';
import { knownIssueOf } from '../../harness/verdicts/known-issues.js';
import { scratchFile } from '../support/command.js';

const listing = (range: string) =>
  readYamlFile(
    scratchFile('known.yaml', `- { case: meter.*, reason: r, firmware: ${range} }`),
    knownIssuesSchema,
  ).value;

test.for([
  ['2.10', ['2.10', '2.10.3/24714'], ['2.1', '2.100', '2.9', '']],
  ['{ from: 2.6, to: 2.10 }', ['2.6', '2.9.2', '2.10.16'], ['2.5.9', '2.11', '3', 'WB.2.7']],
  ['{ to: WB.16.02.0012 }', ['WB.15.15.0006', 'wb.16.2.12'], ['WB.16.02.0013', 'KA.15.01']],
  ['{ from: 3.1.1 }', ['3.1.1', '3.2', '10.0'], ['3.1', '3.1.0', 'unknown']],
] as const)('the firmware range %s', ([range, inside, outside]) => {
  const issues = listing(range);
  const covered = [...inside, ...outside].filter((one) =>
    knownIssueOf(issues, 'meter.rate.a', one),
  );
  expect(covered).toEqual(inside);
  expect(knownIssueOf(issues, 'dscp.a', inside[0])).toBeUndefined();
});

test.for(['"< 2.6"', '{ until: 2.6 }', '[2.6]'])('the range %s is refused', (range) => {
  expect(() => listing(range)).toThrow(/known.yaml:1: \[0\].firmware/);
});
