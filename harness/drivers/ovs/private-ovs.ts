// An Open vSwitch that shares no file or socket with the host's.
import { accessSync, constants, existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Daemon, startDaemon } from '../../system/daemon.js';
import { RigError } from '../../system/errors.js';
import { within } from '../../system/namespace.js';
import { runProgram } from '../../system/programs.js';

export type Datapath = 'userspace' | 'kernel';

export interface PrivateOvs {
  /** Holds its sockets. */
  dir: string;
  /** Makes the Open vSwitch tools talk to this instance. */
  env: Record<string, string>;
  /** Runs the commands as one transaction, and waits until the switch has taken them in. */
  vsctl(...commands: string[][]): Promise<string>;
  vswitchd: Daemon;
  stop(): Promise<void>;
}

function requireDatapath(datapath: Datapath): void {
  if (datapath === 'kernel') {
    if (existsSync('/sys/module/openvswitch')) return;
    throw new RigError(
      'The topology asks for the kernel datapath, which this host has not loaded. ' +
        'Run `modprobe openvswitch` as root, or set `datapath: userspace`.',
    );
  }
  try {
    accessSync('/dev/net/tun', constants.R_OK | constants.W_OK);
  } catch {
    throw new RigError(
      'Open vSwitch needs /dev/net/tun, which this user cannot open. ' +
        'Run as root, or allow it once with `sudo chmod 666 /dev/net/tun`.',
    );
  }
}

/** `enter` puts it in another network namespace than this process's. */
export async function startPrivateOvs(
  runtimeDir: string,
  datapath: Datapath,
  enter: readonly string[] = [],
): Promise<PrivateOvs> {
  requireDatapath(datapath);
  const dir = join(runtimeDir, 'ovs');
  await mkdir(dir);
  const env = { OVS_RUNDIR: dir, OVS_LOGDIR: dir, OVS_DBDIR: dir, OVS_SYSCONFDIR: dir };
  const [database, socket] = [join(dir, 'conf.db'), join(dir, 'db.sock')];
  const logging = ['-vsyslog:off', '-vconsole:warn', '--pidfile'];
  await runProgram('ovsdb-tool', ['create', database], { env });
  const server = startDaemon(
    'ovsdb-server',
    ['ovsdb-server', database, `--remote=punix:${socket}`, ...logging],
    env,
  );
  await server.until(() => existsSync(socket));
  await runProgram('ovs-vsctl', ['--no-wait', '--retry', 'init'], { env });
  const kernel = datapath === 'kernel' ? [] : ['--disable-system'];
  const vswitchd = startDaemon(
    'ovs-vswitchd',
    within(enter, 'ovs-vswitchd', `unix:${socket}`, ...kernel, ...logging),
    env,
  );
  await vswitchd.until(() => existsSync(join(dir, 'ovs-vswitchd.pid')));
  return {
    dir,
    env,
    vswitchd,
    vsctl: (...commands): Promise<string> =>
      runProgram('ovs-vsctl', ['--timeout=12', ...commands.flatMap((one) => ['--', ...one])], {
        env,
      }),
    async stop(): Promise<void> {
      await Promise.all([vswitchd.stop(), server.stop()]);
    },
  };
}
