// The namespaces around a run. When their first process ends, the kernel removes all the rest.
import { existsSync, realpathSync } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { RigError } from '../system/errors.js';
import { programFailure, runProgram } from '../system/programs.js';
import { mountableRootPrefix } from './chroot.js';

/** `network` has its own network too. `none` is for a host that lets us capture but not unshare. */
export type Isolation = 'network' | 'processes' | 'none';

export interface Sandbox {
  isolation: Isolation;
  /** What goes before a command to run it inside. */
  prefix: string[];
}

const isRoot = (): boolean => process.getuid?.() === 0;

/** An ordinary user's PATH lacks the folders of ip, ethtool and ovs-vswitchd. */
export function pathWithSystemTools(): string {
  return [process.env.PATH ?? '/usr/bin:/bin', '/usr/local/sbin', '/usr/sbin', '/sbin'].join(':');
}

export async function planSandbox(isVirtual: boolean): Promise<Sandbox> {
  if (!isVirtual && !isRoot()) {
    throw new RigError('Sending and capturing on real interfaces needs root. Run it with sudo.');
  }
  const prefix = [
    ...mountableRootPrefix(),
    'unshare',
    ...(isRoot() ? [] : ['--user', '--map-root-user']),
    ...(isVirtual ? ['--net'] : []),
    ...['--pid', '--mount', '--fork', '--kill-child', '--mount-proc'],
  ];
  const trial = await execa('unshare', [...prefix.slice(1), 'true'], {
    reject: false,
    timeout: 10_000,
  });
  if (!trial.failed) return { isolation: isVirtual ? 'network' : 'processes', prefix };
  if (!isVirtual) return { isolation: 'none', prefix: [] };
  if (trial.code === 'ENOENT') throw programFailure('unshare', trial);
  throw new RigError(
    isRoot()
      ? 'This system does not let root make namespaces. In a container, add --privileged. In a chroot, mount /proc.'
      : 'This system does not let ordinary users make namespaces. Run it with sudo.',
  );
}

/** Gives the run's private folder. `pathsInUse` are those that a mount must not hide. */
export async function prepareSandbox(
  isolation: Isolation,
  pathsInUse: readonly string[],
): Promise<string> {
  if (isolation === 'network' && existsSync('/proc/sys/net/ipv6')) {
    // Otherwise the kernel sends frames of its own on every new interface.
    await writeFile('/proc/sys/net/ipv6/conf/default/disable_ipv6', '1');
  }
  const used = pathsInUse.map((path) => `${realpathSync(path)}/`);
  const mountPoint = ['/run/lock', '/dev/shm', '/var/tmp', '/mnt'].find(
    (dir) => existsSync(dir) && !used.some((path) => path.startsWith(`${realpathSync(dir)}/`)),
  );
  if (isolation === 'none' || mountPoint === undefined)
    return mkdtemp(join(tmpdir(), 'switchproof-'));
  // A mount that only this namespace sees leaves no file behind, even after kill -9.
  await runProgram('mount', ['-n', '-t', 'tmpfs', '-o', 'mode=0700', 'switchproof', mountPoint]);
  return mkdtemp(join(mountPoint, 'switchproof-'));
}
