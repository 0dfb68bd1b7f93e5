import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { FrameTemplate } from '../../harness/packet/frame.js';
import { encodePcapng } from '../../harness/packet/pcapng.js';
import { runToEnd, scratchFile } from '../support/command.js';

test('each way of ending a case gives its verdict', async () => {
  const { exitCode, result, byId, output, out } = await runToEnd([
    join(import.meta.dirname, 'cases/verdicts.spec.js'),
  ]);

  const own = result.cases.filter(({ id }) => id.startsWith('own.'));
  expect(Object.fromEntries(own.map(({ id, verdict }) => [id.slice(4), verdict]))).toEqual({
    nothing: 'error',
    'only-reports': 'error',
    skipped: 'error',
    'held-back': 'error',
    throws: 'error',
    'starts-clean': 'pass',
    'fails-then-leaves': 'fail',
    'gives-up': 'inconclusive',
    'not-a-number': 'error',
    'never-narrow': 'inconclusive',
    'narrow-when-longer': 'pass',
    'fail-is-final': 'fail',
    'too-fast': 'inconclusive',
  });
  expect(byId['own.throws'].reason).toBe('A slip in the case');
  expect(byId['own.narrow-when-longer'].measurements).toHaveLength(1);
  const kept = (name: string) => join(out, 'evidence/own.throws', name);
  expect(byId['own.starts-clean'].evidence.join()).not.toContain('control.pcapng');
  expect(byId['own.throws'].evidence).toContain('evidence/own.throws/control.pcapng');
  expect(readFileSync(kept('flows.txt'), 'utf8')).toMatch(/n_packets=0.*meter:1,output:2/);
  expect(readFileSync(kept('meters.txt'), 'utf8')).toMatch(/meter=1,.*\n# meter 1: 1 flows/);
  expect(readFileSync(kept('ports.txt'), 'utf8')).toMatch(/^2 \(port2\): .*txPackets=\d+/m);
  const decoded = (await execa('tshark', ['-r', kept('control.pcapng')])).stdout;
  expect(decoded).toMatch(/OFPT_METER_MOD[^]*OFPT_BARRIER_REPLY[^]*OFPT_FLOW_MOD/);
  expect(decoded).not.toMatch(/malformed|retransmission/i);
  expect(output).not.toContain('\u001b');
  expect([exitCode, result.run.complete]).toEqual([1, true]);
});

test('a typed suite outside the project runs, with repeats and a profile of its own', async () => {
  const spec = scratchFile(
    'mine.spec.ts',
    `import { exactly, test } from 'switchproof';
     const seen: number = 104;
     test('mine.rate', async ({ measure }) => measure('rate', exactly(seen, 'kbit/s'), { expected: 100, limit: 'meter.rate' }));`,
  );
  const profile = scratchFile(
    'loose.yaml',
    'name: loose\nlimits:\n  meter.rate: { percent: 5, reason: The data sheet. }',
  );

  const { exitCode, result } = await runToEnd([
    spec,
    '--repeat',
    '2',
    '--profile',
    profile,
    '--seed',
    '7',
  ]);

  expect(result.cases.slice(3)).toMatchObject(
    [0, 1].map((repeat) => ({ id: 'mine.rate', repeat, verdict: 'pass' })),
  );
  expect(result.profile.limits).toContainEqual({
    name: 'meter.rate',
    value: '±5%',
    reason: 'The data sheet.',
  });
  expect([exitCode, result.run.seed]).toEqual([0, 7]);
});

test("a user's capture is replayed, even one of few and identical frames", async () => {
  const frames = [700, 700, 1514, 4000].map((bytes, index) => {
    const data = new FrameTemplate({ bytes, sourcePort: 4242 }).stamp({
      nonce: 0,
      stream: 0,
      sequence: 0,
    });
    return { source: 'eth', timeNs: BigInt(index), wireBytes: bytes, data };
  });

  const { byId, out } = await runToEnd([
    'meter',
    '--grep',
    'replay',
    '--replay',
    scratchFile('mine.pcapng', encodePcapng(frames)),
  ]);

  const replay = byId['meter.rate.replay'];
  expect(replay.notes.join(' ')).toContain('3 of the given capture');
  expect(replay.measurements[0].low).toBeLessThanOrEqual(5000);
  expect(replay.measurements[0].high).toBeGreaterThanOrEqual(5000);
  expect(readFileSync(join(out, replay.evidence[0])).includes(frames[0].data.subarray(0, 60))).toBe(
    true,
  );
});

test.for([
  ['worker', 'process.pid', "A case's process died"],
  ['runner', 'process.ppid', 'The runner ended'],
])('a killed %s ends the run, before what it left can fail a case', async ([, pid, reason]) => {
  const spec = scratchFile(
    'mine.spec.js',
    `import { drop, test } from 'switchproof';
     for (const id of ['mine.killed', 'mine.next'])
       test(id, async ({ device }) => {
         await device.addMeter({ bands: [drop({ kbps: 100 })] });
         process.kill(${pid}, 'SIGKILL');
         await new Promise(() => {});
       });`,
  );

  const { exitCode, result, output } = await runToEnd([spec], ['env', 'NO_COLOR=1']);

  expect(result.cases.slice(3)).toMatchObject([{ id: 'mine.killed', verdict: 'error' }]);
  expect([exitCode, result.run.complete]).toEqual([3, false]);
  expect(output).toContain(reason);
  expect(output).not.toContain('Warning');
});
