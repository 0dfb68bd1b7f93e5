import { execFileSync } from 'node:child_process';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { transcriptOf } from '../../../harness/drivers/management.js';
import { splitWords } from '../../../harness/drivers/pica8/stand-in/words.js';
import { commandFailure } from '../../../harness/drivers/ssh/failures.js';
import { holdSecrets, requireSecret } from '../../../harness/drivers/ssh/secrets.js';
import { commandLine } from '../../../harness/system/shell-words.js';
import { loadTopology } from '../../../harness/testbed/topology.js';
import { scratchFile } from '../../support/command.js';

function topologyFile(ssh: unknown, device = {}, port: unknown = 1) {
  const ports = [port, 2].map((one, index) => ({ port: one, interface: `host${index}` }));
  const topology = { name: 'lab', device: { driver: 'pica8', ssh, ...device }, ports };
  return scratchFile('lab.yaml', stringify(topology));
}

const login = { host: '192.0.2.10', user: 'admin' };

test.each([
  [{ ...login, password: 'hunter2' }, /ssh.password is not a known field.*passwordEnv/],
  [{ ...login, passwordEnv: 'hunter2' }, /ssh.passwordEnv must be the name of an environment/],
  [{ ...login, host: 'admin:hunter2@192.0.2.10' }, /ssh.host must be a host name/],
  [{ ...login, user: 'admin:hunter2' }, /ssh.user must be a user name/],
  [{ ...login, keyFile: '-----BEGIN\nhunter2\n' }, /ssh.keyFile must be the path/],
  ['admin:hunter2@192.0.2.10', /device.ssh must hold the fields/],
])('a secret in the topology is refused and not repeated: %j', async (ssh, message) => {
  const load = () => loadTopology(topologyFile(ssh));

  await expect(load()).rejects.toThrow(message);
  await expect(load()).rejects.not.toThrow(/hunter2/);
});

test.each([
  [{ bridge: 'br0; reboot' }, 1, /lab.yaml:\d+: device.bridge must be a name/],
  [{ bridge: '--all' }, 1, /device.bridge must be a name/],
  [{ interfaces: { 1: { name: '$(reboot)' } } }, 1, /device.interfaces.1.name must be/],
  [{ standIn: {} }, 1, /device needs either ssh .* or standIn/],
  [{}, 'ge-1/1/1;ls', /lab.yaml:\d+: ports\[0\].port must be a number from 1 to 65279, or a name/],
  [{}, '--', /ports\[0\].port must be/],
  [{}, 70_000, /ports\[0\].port must be/],
])('a name that is none is refused with its place: %j, port %s', async (device, port, message) => {
  await expect(loadTopology(topologyFile(login, device, port))).rejects.toThrow(message);
});

test('loading a topology takes its secrets from the environment, and anchors its paths', async () => {
  Object.assign(process.env, { LAB_PASSWORD: 'first secret', SSH_AUTH_SOCK: '/nowhere' });
  const files = { keyFile: 'keys/lab', knownHosts: '~/known' };
  const path = topologyFile({ ...login, ...files, passwordEnv: 'LAB_PASSWORD' });

  const { ssh } = (await loadTopology(path)).device;

  expect(execFileSync('env', { encoding: 'utf8' })).not.toMatch(/first secret|SSH_AUTH_SOCK/);
  expect(requireSecret('LAB_PASSWORD', 'ssh.passwordEnv')).toBe('first secret');
  expect(() => requireSecret('UNSET_ONE', 'ssh.passwordEnv')).toThrow(
    /UNSET_ONE, which is not set/,
  );
  expect(ssh.keyFile).toBe(join(dirname(path), 'keys/lab'));
  expect(ssh.knownHosts).toBe(join(homedir(), 'known'));
});

test('a secret that the switch repeats is blotted out', async () => {
  holdSecrets({ ECHOED: 'two  words' });

  expect(commandFailure('enable', 'Invalid input: two  words').message).toContain(
    'input: (secret)',
  );
  expect(await transcriptOf(['show'], async () => 'key two  words')).toBe('$ show\nkey (secret)\n');
});

test("a real shell and the stand-in's read back the words that were quoted", () => {
  const unit = fc.constantFrom(...`ab= '"\\$\`;&|<>(){}[]*?~#!\n\té`);
  const words = fc.sample(fc.string({ unit, maxLength: 8 }), 500);
  const line = commandLine(['printf', '%s\\0', ...words]);

  expect(execFileSync('sh', ['-c', line], { encoding: 'utf8' }).split('\0')).toEqual([
    ...words,
    '',
  ]);
  expect(splitWords(line).slice(2)).toEqual(words);
});
