// From `init` to a report on a cabled Open vSwitch, two of whose meter rates are 4% off.
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runToEnd, scratchFile, switchproof } from '../support/command.js';
import { labState } from '../support/lab-state.js';
import { labAddresses, startLab } from '../support/lab.js';

const detuned = { 'meter.rate.kbps-10m': 1.04, 'meter.rate.pktps-1k': 0.96 };

test("init's topology and suite run, and real meters that are 4% off fail as known issues", async () => {
  const lab = await startLab();
  const before = await labState(lab);
  const issues = Object.keys(detuned).map((id) => ({ case: id, reason: 'It is off.' }));
  const known = scratchFile('known.yaml', JSON.stringify(issues));
  const [topology, suite] = ['lab.yaml', 'my cases/lab.spec.ts'].map((name) =>
    join(dirname(known), name),
  );
  const cables = ['-i', '1@host1', '-i', '2@host2'];
  await Promise.all([
    switchproof(['init', topology, '--address', labAddresses.detuned, ...cables]),
    switchproof(['init', '--suite', suite]),
  ]);

  const grep = 'meter.rate.(kbps-10m|pktps-1k)$|^lab';
  const { exitCode, byId, output, result } = await runToEnd(
    ['meter', suite, '--topology', topology, '--grep', grep, '--known-issues', known],
    lab.inside,
  );

  for (const [id, factor] of Object.entries(detuned)) {
    expect(byId[id], output).toMatchObject({
      verdict: 'fail',
      knownIssue: { reason: 'It is off.' },
    });
    const [{ low, high, expected }] = byId[id].measurements;
    expect(low).toBeLessThanOrEqual(factor * expected);
    expect(high).toBeGreaterThanOrEqual(factor * expected);
  }
  expect(output).toMatch(/allowed 9,800 to 10,200\. That is [34]\.\d% too high\./);
  expect(byId['lab.acl.telnet'], output).toMatchObject({ verdict: 'pass', checks: { length: 2 } });
  expect(byId['lab.uplink.rate'].verdict, output).toBe('pass');
  expect(exitCode).toBe(0);
  expect(result.run.deviceAtEnd).toEqual(result.device);
  expect(await labState(lab)).toEqual(before);
});
