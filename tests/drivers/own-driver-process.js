// Runs the manual's SSH driver on Open vSwitch behind OpenSSH: once to be killed, and once to its end.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaNode } from 'execa';
import { PASSPHRASE, startOpensshLab } from './pica8/openssh-lab.js';

const folder = process.argv[2];
const { ovs } = await startOpensshLab(folder);
const ssh = {
  host: '127.0.0.1',
  port: 2022,
  user: 'admin',
  keyFile: 'user',
  knownHosts: 'known_hosts',
};
const topology = {
  name: 'lab',
  device: { driver: './acme-ssh.ts', ssh: { ...ssh, passphraseEnv: 'PASSPHRASE' } },
  ports: [1, 2].map((port) => ({ port: `port${port}`, interface: `host${port}` })),
};
writeFileSync(join(folder, 'lab.yaml'), JSON.stringify(topology));

const run = (out) =>
  execaNode(
    join(import.meta.dirname, '../../bin/switchproof.js'),
    ['run', 'meter', '--grep', 'table.usable', '--topology', 'lab.yaml', '--out', out],
    { cwd: folder, env: { PASSPHRASE, XDG_STATE_HOME: folder }, reject: false, all: true },
  );

const killed = run('killed');
await once(killed.stdout, 'data');
const childrenOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g);
// Its only child holds the sandbox, which ends with it.
process.kill(Number(childrenOf(killed.pid)[0]), 'SIGKILL');
await killed;
const leftByKill = await ovs.vsctl(['list-br']);
const { exitCode, all: output } = await run('whole');
process.send({ leftByKill, exitCode, output, leftAtEnd: await ovs.vsctl(['list-br']) });
