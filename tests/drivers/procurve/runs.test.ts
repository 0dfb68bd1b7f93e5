// Whole runs: on the shipped rehearsal, and on a stand-in that is reached as a real switch is.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runToEnd } from '../../support/command.js';
import { procurveLauncher } from '../../support/procurve.js';
import { startCabledStandIn } from '../../support/stand-in.js';

test("the rehearsal shows HP's remark and its limits as what they are", async () => {
  const { exitCode, result, byId, out } = await runToEnd([
    ...['dscp', 'split', 'limiter', '--topology', 'procurve-emulated'],
    ...['--grep', 'dscp.dialect|dscp.pipeline.next-table|split.restore.af22|limiter.stats.input'],
  ]);

  expect(byId).toMatchObject({
    'dscp.dialect': { verdict: 'fail', reason: expect.stringContaining('as the DSCP itself') },
    'dscp.pipeline.next-table': {
      verdict: 'unsupported',
      reason: expect.stringContaining('table 100'),
    },
    'split.restore.af22': { verdict: 'pass' },
    // Over OpenFlow 1.0, which has no table 100.
    'limiter.stats.input': { verdict: 'pass' },
  });
  expect([exitCode, result.run.complete]).toEqual([1, true]);
  expect(result.device).toMatchObject({ driver: 'procurve', vendor: 'HP', emulated: true });
  const diagnostics = readFileSync(join(out, 'evidence/dscp.dialect/diagnostics.txt'), 'utf8');
  expect(diagnostics).toMatch(/Oper. Status +: Up/);
});

test('slow counters explain a lost flow, and two ports fail no timeout', async () => {
  const { folder, prefix, topology } = await startCabledStandIn(procurveLauncher, 3);
  const before = folder.read('configuration');
  // Just too slow for an idle timeout of 2 s, so most runs see a reading that puts off the end.
  const device = { driver: 'procurve', counterRefreshSeconds: 3 };
  const busyOn = async (...numbers: number[]) => {
    const ports = numbers.map((port) => ({ port: `A${port}`, interface: `host${port}` }));
    const args = ['timeout', '--grep', 'idle.busy', '--topology', topology(device, ports)];
    return (await runToEnd(args, prefix)).byId['timeout.idle.busy'];
  };

  expect(await busyOn(1, 2, 3)).toMatchObject({
    verdict: 'fail',
    reason: expect.stringContaining('the counters may lag by 3 s'),
  });
  expect(await busyOn(1, 2)).toMatchObject({
    verdict: 'inconclusive',
    reason: expect.stringContaining('Cable a third port'),
  });
  expect(folder.read('configuration')).toBe(before);
});
