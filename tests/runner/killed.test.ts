// kill -9 of any of a run's processes, at any moment.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { startRun } from '../support/command.js';

const CASES = 'meter.rate.kbps-10m|meter.table.read-back$';
const RUNS = Number(process.env.KILLED_RUNS ?? 6);
const moments = fc.sample(
  fc.noBias(fc.tuple(fc.constantFrom('ovs', 'reference'), fc.nat(7000), fc.nat(999))),
  RUNS,
);

function kill(pid: string) {
  try {
    const name = readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
    process.kill(Number(pid), 'SIGKILL');
    return name;
  } catch {
    return 'a process that had just ended';
  }
}

test.for(moments)('on %s, after %i ms', async ([topology, delayMs, choice]) => {
  const run = startRun(['--topology', topology, '--grep', CASES]);
  await sleep(delayMs);
  const processes = run.processes();

  const victim = kill(processes[choice % processes.length]);

  const { all, exitCode } = await run.child;
  const story = `Killed ${victim}\n${all}`;
  await vi.waitFor(() => expect(run.processes(), story).toEqual([]), 20_000);
  expect([0, 3, undefined], story).toContain(exitCode);
  const printed = [...all.matchAll(/^ *\d+\/\d+ \w+ +(\S+)/gm)].map(([, id]) => id);
  // It may have been killed before it had claimed its folder.
  const result = existsSync(join(run.out, 'result.json')) ? run.read() : undefined;
  const cases = result?.cases ?? [];
  expect(
    cases.map(({ id }) => id),
    story,
  ).toEqual(expect.arrayContaining(printed));
  expect(
    cases.filter(({ verdict }) => verdict === 'fail'),
    story,
  ).toEqual([]);
  if (cases.length < 5) expect(result?.run.complete, story).not.toBe(true);
});
