// Open vSwitch behind OpenSSH's server, for the first process of a test's own namespaces.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { startDaemon } from '../../../dist/harness/system/daemon.js';
import { startPrivateOvs } from '../../../dist/harness/drivers/ovs/private-ovs.js';
import { layVirtualCables } from '../../../dist/harness/drivers/virtual-cables.js';
import { sshdRoot } from '../../../scripts/private-sshd.js';

export const PASSPHRASE = 'open sesame 42';
const AS_USER = ['unshare', '--map-user=1000', '--map-group=1000'];
/** Linux refuses a user namespace inside a chroot. Only root gets this far there, and sshd stays root. */
const canBeUser = !(await execa(AS_USER[0], [...AS_USER.slice(1), 'true'], { reject: false }))
  .failed;
const USER_ID = canBeUser ? 1000 : 0;
const VERSION = `#!/bin/sh
echo 'Hardware Model                : Open vSwitch'
echo 'OVS/OF Version/Revision       : 2.11.0/emulated'
`;

async function makeKey(path, type, passphrase = '') {
  await execa('ssh-keygen', ['-q', '-t', type, '-N', passphrase, '-a', '1', '-f', path]);
  return readFileSync(`${path}.pub`, 'utf8');
}

/** In a folder whose name a shell would act on, unless it is quoted. */
async function provideTools(folder) {
  const toolsFolder = join(folder, `it's $(exit) "ovs"`);
  mkdirSync(toolsFolder);
  for (const tool of ['ovs-vsctl', 'ovs-ofctl', 'ovs-appctl'])
    symlinkSync((await execa('sh', ['-c', `command -v ${tool}`])).stdout, join(toolsFolder, tool));
  const versionPath = join(toolsFolder, 'version');
  writeFileSync(versionPath, VERSION, { mode: 0o755 });
  return { toolsFolder, versionPath };
}

/** It needs no account and no folder of the host's. */
async function startSshd(folder, ovsDir, port, lines) {
  const root = sshdRoot();
  const libraries = ['usr/lib', 'lib'].flatMap((base) =>
    readdirSync('/usr/lib')
      .filter((name) => name.includes('-linux-'))
      .map((name) => join(root, base, name)),
  );
  const config = join(folder, `sshd-${port}.conf`);
  // From OpenSSH 9.8 on, the server is several programs, and shuts out a host that fails to log in.
  const parts = readdirSync(join(root, 'usr/lib/openssh'));
  const newer = {
    'sshd-session': `SshdSessionPath ${root}/usr/lib/openssh/sshd-session\nPerSourcePenalties no`,
    'sshd-auth': `SshdAuthPath ${root}/usr/lib/openssh/sshd-auth`,
  };
  const common = [
    `ListenAddress 127.0.0.1:${port}`,
    `AuthorizedKeysFile ${folder}/user.pub`,
    `SetEnv OVS_RUNDIR=${ovsDir}`,
    ...['PidFile none', 'StrictModes no', 'UsePAM no', 'PasswordAuthentication no'],
    ...parts.map((part) => newer[part] ?? ''),
  ];
  writeFileSync(config, [...common, ...lines, ''].join('\n'));
  const sshd = startDaemon(
    'sshd',
    [...(canBeUser ? AS_USER : []), join(root, 'usr/sbin/sshd'), '-D', '-e', '-f', config],
    {
      LD_LIBRARY_PATH: libraries.join(':'),
    },
  );
  await sshd.until(() => sshd.output().includes('listening'));
}

export async function startOpensshLab(folder) {
  const at = (name) => join(folder, name);
  const [ovs, cables, tools, rsaKey] = await Promise.all([
    startPrivateOvs(folder, 'userspace'),
    layVirtualCables(3),
    provideTools(folder),
    makeKey(at('rsa'), 'rsa'),
    makeKey(at('ed25519'), 'ed25519'),
    makeKey(at('user'), 'ed25519', PASSPHRASE),
    makeKey(at('stranger'), 'ecdsa'),
  ]);
  writeFileSync(
    at('passwd'),
    `admin:*:${USER_ID}:${USER_ID}::${folder}:/bin/sh\nsshd:*:99:99::/:/bin/false\n`,
  );
  // Only this mount namespace sees it.
  await execa('mount', ['-n', '--bind', at('passwd'), '/etc/passwd']);
  if (!canBeUser)
    await execa('sh', ['-c', 'mount -n -t tmpfs -o mode=755 run /run && mkdir /run/sshd']);
  await Promise.all([
    startSshd(folder, ovs.dir, 2022, [`HostKey ${at('ed25519')}`, `HostKey ${at('rsa')}`]),
    startSshd(folder, ovs.dir, 2222, [
      `HostKey ${at('rsa')}`,
      'KexAlgorithms diffie-hellman-group14-sha1',
      'Ciphers aes128-cbc',
    ]),
  ]);
  // Only the key that a client would not choose by itself.
  writeFileSync(at('known_hosts'), `[127.0.0.1]:2022,[127.0.0.1]:2222 ${rsaKey}`);
  return { ovs, cables, tools };
}
