// Drives that lab from inside its namespaces, and reports what it saw.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { startDaemon } from '../../../dist/harness/system/daemon.js';
import { checkLogin, startDriver } from '../../support/drivers.js';
import { Channel } from '../../../dist/harness/openflow/channel.js';
import { PASSPHRASE, startOpensshLab } from './openssh-lab.js';

const folder = process.argv[2];
const at = (name) => join(folder, name);
const { ovs, cables, tools } = await startOpensshLab(folder);
Object.assign(process.env, { XDG_STATE_HOME: at('state'), RIGHT: PASSPHRASE, WRONG: 'shut' });

const withKey = { keyFile: at('user'), passphraseEnv: 'RIGHT' };
const settingsOf = (ssh, own = {}) => ({
  driver: 'pica8',
  ssh: { host: '127.0.0.1', port: 2022, user: 'admin', knownHosts: at('known_hosts'), ...ssh },
  datapathType: 'netdev',
  interfaceType: 'system',
  sflowAgent: 'lo',
  ...tools,
  interfaces: { 11: { name: 'port1', linkSpeed: '1G' } },
  ...own,
});
const messageOf = (work) =>
  work.then(
    () => 'accepted',
    (error) => error.message,
  );
const configuration = () =>
  ovs.vsctl(
    ['--columns=name,ports,controller,sflow', 'list', 'Bridge'],
    ...['Port', 'Controller', 'sFlow'].map((table) => ['list', table]),
  );

async function drive(dials) {
  const ports = [11, 'port2'].map((port, index) => ({ port, interface: cables[index].interface }));
  const device = await startDriver(settingsOf(withKey, { dials }), { ports });
  const channel = new Channel(await device.openflow.connect());
  const { datapathId } = await channel.request({ type: 'featuresRequest' }, 'featuresReply');
  const { entries } = await channel.query({ type: 'portDescription' });
  const collector = createSocket('udp4').bind(device.sampling.sflow.collector.port, '127.0.0.1');
  const heard = once(collector, 'message');
  await device.sampling.sflow.start({ period: 10, pollingSeconds: 1, headerBytes: 128, ports: [] });
  const seen = {
    isOwnDatapath: datapathId === device.openflow.datapathId,
    names: device.ports.map(({ port }) => entries.find(({ portNo }) => portNo === port)?.name),
    firstPort: device.ports[0].port,
    sflowVersion: (await heard)[0].readUInt32BE(0),
    diagnostics: await device.management.diagnostics(),
    loss: await device.management.explainLoss(),
  };
  collector.close();
  channel.link.close();
  await device.stop();
  return { ...seen, after: await configuration() };
}

async function viaAgent() {
  const agent = startDaemon('ssh-agent', ['ssh-agent', '-D', '-a', at('agent')]);
  await agent.until(() => existsSync(at('agent')));
  copyFileSync(at('user'), at('open'));
  await execa('ssh-keygen', ['-p', '-P', PASSPHRASE, '-N', '', '-f', at('open')]);
  process.env.SSH_AUTH_SOCK = at('agent');
  await execa('ssh-add', [at('open')]);
  return messageOf(checkLogin(settingsOf({})));
}

/** Without what changes by itself, or names a row that is made anew. */
async function usersPorts() {
  const rows = await ovs.vsctl(['list', 'Port', 'port3'], ['list', 'Interface', 'port3']);
  const flows = await execa('ovs-ofctl', [
    '--no-stats',
    'dump-flows',
    `unix:${ovs.dir}/users.mgmt`,
  ]);
  return `${rows.replace(/^(_uuid|interfaces|statistics|link_resets) .*\n/gm, '')}\n${flows.stdout}`;
}

async function takeOver() {
  await execa('ovs-ofctl', ['add-flow', `unix:${ovs.dir}/users.mgmt`, 'in_port=5,actions=drop']);
  const start = (port) => startDriver(settingsOf(withKey), { ports: [{ port }], takeOver: true });
  const before = await usersPorts();
  const device = await start('port3');
  const during = await ovs.vsctl(
    ['port-to-br', 'port3'],
    ['get', 'Interface', 'port3', 'ingress_policing_rate'],
  );
  await device.stop();
  const after = await usersPorts();
  await ovs.vsctl(
    ['--id=@p', 'get', 'Port', 'port3'],
    ['--id=@m', 'create', 'Mirror', 'name=m', 'select_src_port=@p'],
    ['set', 'Bridge', 'users', 'mirrors=@m'],
    ['add-bond', 'users', 'bond0', 'port1', 'port2'],
  );
  const refusals = [];
  for (const port of ['port3', 'port2', 'users']) refusals.push(await messageOf(start(port)));
  return { before, during, after, refusals };
}

await ovs.vsctl(
  ['add-br', 'users'],
  ['set', 'Bridge', 'users', 'datapath_type=netdev'],
  [
    'add-port',
    'users',
    'port3',
    'trunks=3,4',
    'qos=@q',
    `external_ids:note="it's $(exit) \\"é\\"\\n"`,
  ],
  ['--id=@q', 'create', 'QoS', 'type=linux-noop'],
  ['set', 'Interface', 'port3', 'ofport_request=5', 'ingress_policing_rate=100'],
);
await ovs.vsctl(['clear', 'Interface', 'port3', 'ofport_request']);
const failingOn = (port) => messageOf(startDriver(settingsOf(withKey), { ports: [{ port }] }));
process.send({
  before: await configuration(),
  runs: [await drive('harness'), await drive('switch')],
  takenPort: await failingOn('port3'),
  missingPort: await failingOn('port9'),
  after: await configuration(),
  takenOver: await takeOver(),
  logins: {
    agent: await viaAgent(),
    stranger: await messageOf(checkLogin(settingsOf({ keyFile: at('stranger') }))),
    passphrase: await messageOf(checkLogin(settingsOf({ ...withKey, passphraseEnv: 'WRONG' }))),
    publicKey: await messageOf(checkLogin(settingsOf({ keyFile: at('user.pub') }))),
    old: await messageOf(checkLogin(settingsOf({ ...withKey, port: 2222 }))),
    oldAllowed: await messageOf(
      checkLogin(settingsOf({ ...withKey, port: 2222, oldAlgorithms: true })),
    ),
    closedPort: await messageOf(checkLogin(settingsOf({ ...withKey, port: 2023 }))),
  },
});
