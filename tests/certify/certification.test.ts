import {
  appendFileSync,
  copyFileSync,
  cpSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { verifyBundle } from '../../harness/certify/verify.js';
import { scratchFolder, switchproof } from '../support/command.js';
import { editJson, reseal } from '../support/forgery.js';

const RATE = 'meter.rate.kbps-10m';
const CAPTURE = `evidence/${RATE}/wire.pcapng`;
const folder = mkdtempSync(join(tmpdir(), 'switchproof-test-'));
const at = (name: string) => join(folder, name);
const certify = (out: string, ...args: string[]) =>
  switchproof(['certify', '--profile', at('own.yaml'), '--out', at(out), ...args]);
let sound, faulty;

beforeAll(async () => {
  for (const key of ['key', 'other-key'])
    await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', 'bench-7', '-f', at(key)]);
  writeFileSync(at('own.yaml'), `name: own\nrequired: [${RATE}, dscp.af.af1-level-1]\n`);
  writeFileSync(
    at('fast.yaml'),
    `name: fast\ndevice: { driver: reference, faults: [meter-fast] }\nknownIssues: [{ case: ${RATE}, reason: Known. }]\n`,
  );
  const signed = ['--sign', at('key'), '--expect-firmware', '0.1.0'];
  sound = await certify('sound', '--topology', 'reference', ...signed);
  faulty = await certify('faulty', '--topology', at('fast.yaml'));
});
afterAll(() => rmSync(folder, { recursive: true }));

test('the reference switch is certified, as emulated, in a bundle that outside tools check', async () => {
  expect(sound.all).toMatch(
    /^CERTIFIED: reference switch \(emulated\).*\nThe device was emulated/m,
  );
  expect(sound.exitCode).toBe(0);

  const inBundle = execa({ cwd: at('sound') });
  expect((await inBundle`sha256sum -c SHA256SUMS`).stdout).toContain(`${CAPTURE}: OK`);
  await inBundle({
    inputFile: at('sound/SHA256SUMS'),
  })`ssh-keygen -Y check-novalidate -n switchproof -s SHA256SUMS.sig`;
  const { tools } = JSON.parse(readFileSync(at('sound/certificate.json'), 'utf8'));
  expect(tools.map(({ name }) => name)).toEqual(expect.arrayContaining(['tcpreplay', 'dumpcap']));
});

test('verify works the wire figures out again, and names what it took from the record', async () => {
  const { all, exitCode } = await switchproof(['verify', at('sound'), '--signers', at('key.pub')]);
  expect(all).toMatch(/VERIFIED: .* signed by bench-7/);
  expect(all).toMatch(/taken from the record[^]*rig.ports: \d+ rules/);
  expect(all).not.toContain(`${RATE}:`);
  expect(all).not.toContain('Not as this switchproof writes them');
  expect(exitCode).toBe(0);
});

test('with a seeded fault it is not certified, known issue or not, and compare shows the case', async () => {
  expect(faulty.all).toMatch(/^NOT CERTIFIED: .*\n +meter.rate.kbps-10m: Failed\. Rate/m);
  expect(faulty.exitCode).toBe(1);
  expect((await verifyBundle(at('faulty'))).problems).toEqual([]);

  const compared = await switchproof(['compare', at('sound'), at('faulty'), '--out', at('page')]);
  expect(compared.all.match(/^.*REGRESSION.*$/gm)).toEqual([expect.stringContaining(RATE)]);
  expect(compared.exitCode).toBe(1);
});

test('Open vSwitch is not certified for DiffServ, with the reason, and the filter is named', async () => {
  const args = ['--profile', 'diffserv', '--grep', 'dscp.rate', '--out', at('ovs')];
  const { all, exitCode } = await switchproof(['certify', ...args]);
  expect(all).toMatch(/^NOT CERTIFIED: Open vSwitch.*\n +dscp.rate.*Unsupported.*remark/m);
  expect(all).toContain('The run was filtered by --grep dscp.rate.');
  expect(exitCode).toBe(1);
});

test('other firmware than the expected one stops the run before any case', async () => {
  const { all, exitCode } = await certify('other', '--topology=reference', '--expect-firmware=9');
  expect(all).toMatch(/^UNDECIDED: .*\n +The switch has firmware "0.1.0", but "9" was expected/m);
  expect(all).not.toContain('PASS');
  expect(exitCode).toBe(3);
});

test('report does not write into a bundle', async () => {
  expect(await switchproof(['report', at('sound')])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('--out'),
  });
});

describe('verify rejects', () => {
  function copyOf(name: string) {
    const dir = join(scratchFolder(), name);
    cpSync(at(name), dir, { recursive: true });
    return dir;
  }
  const problemsIn = async (dir: string, signers?: string) =>
    (await verifyBundle(dir, signers)).problems.join('\n');
  const editRate = (edit) => (dir: string) =>
    editJson(dir, 'result.json', ({ cases }) => {
      const one = cases.find(({ id }) => id === RATE);
      edit(one.measurements.find(({ name }) => name === 'rate') ?? expect.unreachable(), one);
    });
  const cutCapture = (dir: string) =>
    truncateSync(join(dir, CAPTURE), statSync(join(dir, CAPTURE)).size >> 1);

  test.for([
    ['a changed capture', (dir) => appendFileSync(join(dir, CAPTURE), '\0'), /pcapng has changed/],
    ['a missing capture', (dir) => rmSync(join(dir, CAPTURE)), /pcapng is missing/],
    ['a missing report', (dir) => rmSync(join(dir, 'report.html')), /report.html is missing/],
    ['a missing signature', (dir) => rmSync(join(dir, 'SHA256SUMS.sig')), /no signed manifest/],
    ['a missing manifest', (dir) => rmSync(join(dir, 'SHA256SUMS')), /SHA256SUMS is missing/],
    [
      'a zeroed manifest',
      (dir) => writeFileSync(join(dir, 'SHA256SUMS'), Buffer.alloc(99)),
      /cannot be read/,
    ],
    [
      'a zeroed signature',
      (dir) => writeFileSync(join(dir, 'SHA256SUMS.sig'), Buffer.alloc(99)),
      /not a signat/,
    ],
    ['a changed manifest', (dir) => appendFileSync(join(dir, 'SHA256SUMS'), '\n'), /not a signat/],
  ])('%s', async ([, change, problem]) => {
    const dir = copyOf('sound');
    change(dir);
    expect(await problemsIn(dir)).toMatch(problem);
  });

  test.for([
    [
      'a wider limit than the certificate prints',
      (dir) => editJson(dir, 'profile.json', ({ limits }) => (limits.timeout.above = 50)),
      /judged by another profile/,
    ],
    [
      'a changed decision',
      (dir) => editJson(dir, 'certificate.json', (one) => (one.decision = 'certified')),
      /says "certified", but .* "not certified"/,
    ],
    [
      "a changed case's verdict",
      editRate((_, one) => (one.verdict = 'pass')),
      /verdict is stated as pass, but .* fail/,
    ],
    [
      'a failure that was made undecided',
      editRate((_, one) => (one.verdict = 'inconclusive')),
      /verdict is stated as inconclusive, but .* fail/,
    ],
    [
      "a changed measurement's verdict",
      editRate((rate, one) => (rate.verdict = one.verdict = 'pass')),
      /"rate" is stated as pass, but its interval and limits give fail/,
    ],
    [
      'a changed measurement',
      editRate((rate, one) => {
        Object.assign(rate, { value: 10_000, low: 9990, high: 10_010, verdict: 'pass' });
        one.verdict = 'pass';
      }),
      /"rate" is stated as 10,000 .* but the capture gives 10,[45]/,
    ],
    [
      'a widened limit',
      editRate((rate, one) => {
        rate.max = 11_000;
        rate.verdict = one.verdict = 'pass';
      }),
      /other limits than the profile's/,
    ],
    [
      'a failed case that was taken out',
      (dir) =>
        editJson(dir, 'result.json', (one) => (one.cases = one.cases.filter((c) => c.id !== RATE))),
      /stated as complete, with 4 of 5 cases/,
    ],
    ['a cut capture', cutCapture, /"rate" (is stated as|does not follow)/],
    [
      "another switch's capture",
      (dir) => copyFileSync(at(`sound/${CAPTURE}`), join(dir, CAPTURE)),
      /"rate" (is stated as|does not follow)/,
    ],
    ['a missing capture', (dir) => rmSync(join(dir, CAPTURE)), /pcapng is missing/],
  ])('%s, though every hash was made anew', async ([, change, problem]) => {
    const dir = copyOf('faulty');
    change(dir);
    await reseal(dir);
    expect(await problemsIn(dir)).toMatch(problem);
  });

  test("a bundle that is not signed with the lab's key", async () => {
    expect(await problemsIn(at('sound'), at('other-key.pub'))).toMatch(/does not allow/);
    const dir = copyOf('sound');
    await reseal(dir);
    expect(await problemsIn(dir)).toBe('');
    expect(await problemsIn(dir, at('key.pub'))).toBe('The bundle is not signed.');
  });
});
