import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { pathWithSystemTools } from '../../harness/testbed/sandbox.js';
import { scratchFile, scratchFolder } from './command.js';

/** What answers on each port of the lab's loopback. */
export const labAddresses = {
  honest: 'tcp:127.0.0.1:6653',
  detuned: 'tcp:127.0.0.1:6704',
  /** Answers one question wrongly, just after it has been taken over. */
  confused: 'tcp:127.0.0.1:6705',
  silent: 'tcp:127.0.0.1:6600',
  ssh: 'tcp:127.0.0.1:6622',
  nothing: 'tcp:127.0.0.1:6601',
};

const twoCables = [1, 2].map((port) => ({ port, interface: `host${port}` }));

export function labTopology(device: object, ports: object[] = twoCables, fields = {}) {
  return scratchFile(
    'lab.yaml',
    stringify({ name: 'lab', device: { driver: 'openflow', ...device }, ports, ...fields }),
  );
}

export const execIn =
  ([program, ...inside]: string[], env = {}) =>
  async (...command: string[]) =>
    (
      await execa(program, [...inside, ...command], {
        env: { PATH: pathWithSystemTools(), ...env },
      })
    ).stdout;

/** A cabled switch for the `openflow` driver. It vanishes with the test. */
export async function startLab() {
  const isRoot = process.getuid?.() === 0;
  const namespaces = [
    ...(isRoot ? [] : ['--user', '--map-root-user']),
    '--net',
    '--pid',
    '--fork',
    '--kill-child',
  ];
  const script = join(import.meta.dirname, 'lab-process.js');
  const PATH = pathWithSystemTools();
  const lab = execa('unshare', [...namespaces, process.execPath, script, scratchFolder()], {
    ipc: true,
    reject: false,
    env: { PATH },
  });
  onTestFinished(async () => {
    lab.kill('SIGKILL');
    await lab;
  });
  const env = await lab.getOneMessage().catch(async () => {
    throw new Error(`The lab did not start: ${(await lab).stderr}`);
  });
  const stateFolder = scratchFolder();
  const inside = [
    'nsenter',
    `--target=${lab.pid}`,
    '--net',
    ...(isRoot ? [] : ['--user', '--preserve-credentials']),
    'env',
    `XDG_STATE_HOME=${stateFolder}`,
  ];
  return {
    inside,
    journalFolder: join(stateFolder, 'switchproof/journal'),
    signalSwitch: (signal: string) => lab.sendMessage({ signal }),
    reboot: () => Promise.all([lab.getOneMessage(), lab.sendMessage({ isReboot: true })]),
    /** Broadcasts from this interface of the lab, twenty times a second. */
    chatterOn: (name: string) => lab.sendMessage({ chatterOn: name }),
    exec: execIn(inside, Object(env)),
  };
}
