// Whole runs: on the shipped rehearsal, and on a stand-in that outlives them as a real switch does.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import {
  runToEnd,
  scratchFile,
  scratchFolder,
  startRun,
  switchproof,
} from '../../support/command.js';
import { pica8Launcher, startCabledStandIn } from '../../support/stand-in.js';

function allTextIn(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'))
    .join('\n');
}

test('on the stand-in, the absolute remark fails dscp and serves the split', async () => {
  const { exitCode, result, byId, out } = await runToEnd([
    ...['dscp', 'split', 'sampling', 'limiter', '--topology', 'pica8-emulated'],
    ...['--grep', 'dscp.dialect|dscp.bands.above|split.restore.af22|sflow.truth|limiter.mark.kbps'],
  ]);

  expect(byId['dscp.dialect'].reason).toContain('writes prec_level as the DSCP itself');
  expect(
    ['dscp.dialect', 'dscp.bands.above', 'split.restore.af22'].map((id) => byId[id].verdict),
  ).toEqual(['fail', 'unsupported', 'pass']);
  expect(byId['limiter.mark.kbps'].verdict).toBe('unsupported');
  expect(byId['sampling.sflow.truth'].verdict).toBe('pass');
  expect([exitCode, result.run.complete]).toEqual([1, true]);
  expect(result.device).toMatchObject({ driver: 'pica8', vendor: 'Pica8', emulated: true });
  const diagnosed = result.cases
    .flatMap(({ evidence }) => evidence)
    .filter((path) => path.endsWith('diagnostics.txt'));
  expect(diagnosed).toEqual(['evidence/dscp.dialect/diagnostics.txt']);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(
    /@top-center \{ content: "Emulated/,
  );
});

/** Fails with a meter in place, and writes down what every process of the run was given. */
const NOSY_CASE = `
import { readdirSync, readFileSync } from 'node:fs';
import { drop, test } from 'switchproof';
const read = (path) => { try { return readFileSync(path, 'latin1'); } catch { return ''; } };
test('own.nosy', async ({ device, check, note }) => {
  await device.addMeter({ bands: [drop({ kbps: 4321 })] });
  for (const pid of readdirSync('/proc').filter((name) => /^\\d+$/.test(name)))
    note(read('/proc/' + pid + '/cmdline') + read('/proc/' + pid + '/environ').replace(/[^\\0]*\\0/g, (one) => (/^(SWITCH|XDG_STATE)/.test(one) ? one : '')));
  check('the case is meant to fail', false);
});`;

test('a killed run is undone by the next, Ctrl-C undoes its own, and no secret gets out', async () => {
  const { folder, password, prefix, state, topology } = await startCabledStandIn(pica8Launcher);
  const before = folder.read('configuration');
  const spec = scratchFile('nosy.spec.mjs', NOSY_CASE);
  const args = [spec, '--topology', topology({ driver: 'pica8' })];
  const frozenRun = async (own: string[]) => {
    folder.arrange({ kind: 'freeze', on: 'set-controller' });
    const run = startRun(own, prefix);
    await vi.waitUntil(() => folder.incident().hasHappened, 60_000);
    return run;
  };

  const killed = await frozenRun(args);
  for (const pid of killed.processes().reverse()) {
    try {
      process.kill(Number(pid), 'SIGKILL');
    } catch {
      // It ended with its parent.
    }
  }
  await vi.waitUntil(() => killed.processes().length === 0, 60_000);
  expect(folder.read('configuration')).not.toBe(before);
  expect(allTextIn(state)).toContain('del-br');
  const journal = allTextIn(state);

  const next = await runToEnd(args, prefix);
  expect(next.output).toContain('Undid the bridge switchproof, which an earlier run had left.');
  expect([next.exitCode, next.result.device.emulated]).toEqual([1, true]);
  expect(next.byId['own.nosy'].notes.join()).toMatch(/owner-process.*XDG_STATE_HOME/s);
  const diagnostics = readFileSync(join(next.out, 'evidence/own.nosy/diagnostics.txt'), 'utf8');
  expect(diagnostics).toContain('rate=4321');
  expect([folder.read('configuration'), allTextIn(state)]).toEqual([before, '']);

  const interrupted = await frozenRun(args);
  interrupted.child.kill('SIGINT');
  const last = await interrupted.ended();
  expect([last.exitCode, last.result.run.stoppedBecause]).toEqual([3, 'The run was interrupted.']);
  expect([folder.read('configuration'), allTextIn(state)]).toEqual([before, '']);

  const outputs = [next, last].flatMap(({ output, out }) => [output, allTextIn(out)]);
  expect([journal, ...outputs].filter((text) => text.includes(password))).toEqual([]);
});

test('a dry run needs no switch and no password, and writes nothing', async () => {
  const out = join(scratchFolder(), 'out');
  // Without a network, so that not even a faulty dry run could reach the example's address.
  const asRoot = process.getuid?.() === 0 ? [] : ['--user', '--map-root-user'];
  const offline = ['unshare', ...asRoot, '--net'];
  const dryRun = (name: string) =>
    switchproof(['run', 'dscp', '--topology', name, '--dry-run', '--out', out], offline);

  const [real, virtual] = await Promise.all([
    dryRun('topologies/examples/pica8.yaml'),
    dryRun('ovs'),
  ]);

  expect(real.stdout).toMatch(/add-br .*add-port switchproof te-1\/1\/50 .*create sFlow .*del-br/s);
  expect(virtual.stdout).toContain('The ovs driver starts a switch of its own');
  expect([real.exitCode, virtual.exitCode, existsSync(out)]).toEqual([0, 0, false]);
});
