import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runToEnd, startRun } from '../support/command.js';

const withVerdict = (cases, ...verdicts) =>
  cases
    .filter(({ verdict }) => verdicts.includes(verdict))
    .map(({ id, reason }) => `${id}: ${reason}`);

test('the meter and dscp suites give the right verdicts', { timeout: 300_000 }, async () => {
  const { exitCode, result, byId, out, output } = await runToEnd(['meter', 'dscp']);

  const { cases } = result;
  expect(result.run.complete).toBe(true);
  expect(result.device).toMatchObject({ driver: 'ovs', model: 'Open vSwitch', emulated: false });
  expect(cases[0].id).toBe('rig.ports');
  expect(cases.at(-1).tags).toContain('@disruptive');
  expect(
    withVerdict(
      cases.filter(({ knownIssue }) => !knownIssue),
      'fail',
      'error',
    ),
  ).toEqual([]);
  const meters = cases.filter(({ id }) => id.startsWith('meter.'));
  expect(withVerdict(meters, 'pass').length).toBeGreaterThanOrEqual(50);
  expect(exitCode).toBe(withVerdict(cases, 'inconclusive').length > 0 ? 3 : 0);

  const remarks = cases.filter(({ id }) => id.startsWith('dscp.'));
  expect(remarks.length).toBeGreaterThanOrEqual(20);
  for (const one of remarks)
    expect(one).toMatchObject({
      verdict: 'unsupported',
      reason: expect.stringContaining('OFPMMFC_BAD_BAND'),
    });

  const rate = byId['meter.rate.kbps-10m'];
  expect(rate.measurements[0]).toMatchObject({
    unit: 'kbit/s',
    expected: 10_000,
    min: 9800,
    max: 10_200,
  });
  expect(rate.measurements[0].low).toBeLessThanOrEqual(10_000);
  expect(rate.measurements[0].high).toBeGreaterThanOrEqual(10_000);
  expect(rate.installed.join('\n')).toMatch(/add-meter .*rate=10000[^]*add-flow .*meter:1/);
  const fields = ['-T', 'fields', '-e', 'frame.interface_name', '-Y', 'udp && frame.len == 1514'];
  const seen = (await execa('tshark', ['-r', join(out, rate.evidence[0]), ...fields])).stdout.split(
    '\n',
  );
  expect(new Set(seen)).toEqual(new Set(['port 1', 'port 2']));

  expect(output).toContain(`Report: ${join(out, 'report.html')}`);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('meter.rate.kbps-10m');
});

test(
  'with every core busy, no case fails and the slower ones pass',
  { timeout: 300_000 },
  async () => {
    const loops = Array.from({ length: availableParallelism() }, () =>
      execa(
        process.execPath,
        ['-e', 'for (const end = Date.now() + 300_000; Date.now() < end; );'],
        {
          reject: false,
        },
      ),
    );
    onTestFinished(() => loops.forEach((loop) => loop.kill()));

    const { result } = await runToEnd([
      '--grep',
      'meter.*(kbps-100m|frames-64|under-kbps|kilobits|stats.band)',
    ]);

    expect(withVerdict(result.cases, 'fail', 'error')).toEqual([]);
    const meters = result.cases.filter(({ id }) => id.startsWith('meter.'));
    expect(meters).toHaveLength(5);
    // Only the fastest may be beyond a busy host.
    expect(withVerdict(meters, 'pass').length).toBeGreaterThanOrEqual(4);
  },
);

test.for(['SIGINT', 'SIGKILL'] as const)(
  '%s keeps the finished cases and leaves nothing behind',
  async (signal) => {
    const run = startRun(['meter']);
    await run.printed('meter.rate.counted-bytes');
    expect(run.processes().length).toBeGreaterThan(4);

    run.child.kill(signal);

    const { exitCode, result, out } = await run.ended();
    await vi.waitFor(() => expect(run.processes()).toEqual([]), 20_000);
    expect(exitCode).toBe(signal === 'SIGINT' ? 3 : undefined);
    expect(result.run).toMatchObject({
      complete: false,
      stoppedBecause: 'The run was interrupted.',
    });
    expect(result.cases.map(({ id }) => id)).toContain('meter.rate.counted-bytes');
    expect(withVerdict(result.cases, 'fail', 'error')).toEqual([]);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('rig.ports');
  },
);

const firstChildOf = (pid: number) =>
  parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));

test.for([
  ['the sandbox', firstChildOf],
  ['its first process', (pid: number) => firstChildOf(firstChildOf(pid))],
] as const)('killing %s leaves a valid result that says it is incomplete', async ([, victimOf]) => {
  const run = startRun(['meter']);
  await run.printed('rig.quiet');

  process.kill(victimOf(run.child.pid), 'SIGKILL');

  const { exitCode, result, stderr } = await run.ended();
  await vi.waitFor(() => expect(run.processes()).toEqual([]), 20_000);
  expect(exitCode).toBe(3);
  expect(stderr).toContain('The run was killed');
  expect(result.run.complete).toBe(false);
  expect(result.cases.length).toBeGreaterThanOrEqual(2);
});
