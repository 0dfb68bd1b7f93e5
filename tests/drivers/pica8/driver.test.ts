// The driver against stand-ins without cables, which are reached as a real switch is.
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  hasPacketRates,
  identify,
  parseIdentity,
  undoLogIdentity,
} from '../../../dist/harness/drivers/pica8/identity.js';
import { standInSchema } from '../../../dist/harness/drivers/pica8/settings.js';
import { sflowAgentOf } from '../../../dist/harness/drivers/pica8/sflow.js';
import { launchPica8StandIn } from '../../../dist/harness/drivers/pica8/stand-in/launch.js';
import { vsctl } from '../../../dist/harness/drivers/pica8/stand-in/vsctl.js';
import { splitWords } from '../../../dist/harness/drivers/pica8/stand-in/words.js';
import { SshSession } from '../../../dist/harness/drivers/ssh/session.js';
import { StandInFolder } from '../../../dist/harness/drivers/ssh/stand-in/folder.js';
import { scratchFolder } from '../../support/command.js';
import { commandPlan, leftoversOn, startDriver } from '../../support/drivers.js';

const cabled = (...ports) => ports.map((port, index) => ({ port, interface: `host${index}` }));

async function openSwitch(firmware?: string) {
  vi.stubEnv('XDG_STATE_HOME', scratchFolder());
  const standIn = await launchPica8StandIn(scratchFolder(), [], standInSchema.parse({ firmware }));
  const user = await SshSession.open(standIn.ssh);
  onTestFinished(() => (user.close(), standIn.stop()));
  const settings = (own = {}) => ({ driver: 'pica8', ssh: standIn.ssh, ...own });
  return {
    user,
    settings,
    folder: new StandInFolder(standIn.folder),
    leftovers: () => leftoversOn(settings()),
    start: (own = {}, ports = cabled(1, 2), takeOver = false) =>
      startDriver(settings(own), { ports, takeOver }),
  };
}

test('a run sends what the dry run prints, in that order, and nothing else', async () => {
  const { settings, folder, user } = await openSwitch('2.3');
  await user.run(
    '/ovs/bin/ovs-vsctl add-br br0 -- add-port br0 ge-1/1/2 -- set Interface ge-1/1/2 type=pica8',
  );
  const interfaces = {
    50: { isDac: true },
    49: { name: 'te-1/1/49', linkSpeed: '1G', isDac: true },
  };
  const [own, context] = [
    settings({ interfaces, dials: 'switch' }),
    { ports: cabled('ge-1/1/7', 2), loopPorts: [48, 49], takeOver: true },
  ];

  const device = await startDriver(own, context);
  const indexes = await device.sampling.sflow.ifIndexes();
  await device.sampling.sflow.start({ period: 64, pollingSeconds: 3, headerBytes: 128, ports: [] });
  await device.sampling.sflow.stop();
  await device.management.diagnostics();
  await device.management.explainLoss();
  await device.stop();

  const sent = folder.commands().slice(1);
  const figures = {
    'THIS-HOST': '127.0.0.1',
    PERIOD: 64,
    SECONDS: 3,
    BYTES: 128,
    RUN: /made-by=switchproof-(\w+)/.exec(sent.join())[1],
    PORT: 'ge-1/1/2',
    'ITS-BRIDGE': 'br0',
    NUMBER: 2,
    ' -- set Port PORT COLUMN=VALUE': '',
    ' COLUMN=VALUE --': ' --',
    'COLUMN=VALUE': 'type=pica8',
  };
  const placeholder = new RegExp(Object.keys(figures).join('|'), 'g');
  const planned = (await commandPlan(own, context)).flatMap(({ commands }) => commands);
  expect(sent).toEqual(planned.map((line) => line.replace(placeholder, (name) => figures[name])));
  expect(planned.join('\n')).toContain('options:link_speed=1G options:is_dac=true');
  expect(device.ports.map(({ port }) => port)).toEqual([7, 2]);
  expect(indexes.map(([port]) => port)).toEqual([7, 2, 48, 49]);
  expect(device.identity).toMatchObject({ model: 'P-3290', serialNumber: '' });
  expect(device.remarks).toEqual([
    'Took ge-1/1/2 from br0 for the run.',
    expect.stringContaining('device.interfaces.50 is not used'),
    'PicOS has packet-rate meters only from 2.9.2.',
  ]);
});

test("what is the user's stays as it is, and a wrong setting is named", async () => {
  const { start, user, folder } = await openSwitch();
  await user.run('/ovs/bin/ovs-vsctl add-br br0 -- add-port br0 ge-1/1/9');
  const before = folder.read('configuration');

  for (const [own, ports, message] of [
    [{ bridge: 'br0' }, [1, 2], /already has a bridge or port br0/],
    [{}, [1, 9], /Another bridge has ge-1\/1\/9\. Nothing was changed. Add --take-over/],
    [{}, [1, 'ge-1/1/1'], /uses the port ge-1\/1\/1 twice/],
    [{}, [1, 49], /could not open the port ge-1\/1\/49/],
    [{ interfaceType: 'system' }, [1, 2], /could not open the port ge-1\/1\/1/],
    [{ datapathType: 'netdev' }, [1, 2], /did not start the bridge/],
    [{ toolsFolder: '/usr/bin' }, [1, 2], /command not found.*device.toolsFolder/],
    [{ versionPath: '/bin/version' }, [1, 2], /does not look like PicOS/],
  ] as const) {
    await expect(start(own, cabled(...ports))).rejects.toThrow(message);
    expect(folder.read('configuration')).toBe(before);
  }

  const device = await start();
  expect(device.identity).toMatchObject({ model: 'P3290', serialNumber: 'EMULATED0008' });
  await user.run('sudo reboot');
  expect(await device.management.explainLoss()).toMatch(
    /The switch has rebooted: it has been up for \d+ s/,
  );
  // As if a run from another host had made it anew.
  await user.run(
    '/ovs/bin/ovs-vsctl del-br switchproof -- add-br switchproof -- ' +
      'set Bridge switchproof external_ids:made-by=switchproof-0123456789ab',
  );
  await device.stop();
  expect(await user.run('/ovs/bin/ovs-vsctl list-br')).toBe('br0\nswitchproof\n');
  folder.arrange({ kind: 'vanish', on: 'version' });
  await expect(user.run('version')).rejects.toThrow('lost the SSH connection');
  expect(await device.management.explainLoss()).toContain('does not answer over SSH');
});

test('ports that were taken over go back, whichever command is the last to get through', async () => {
  const { start, user, folder, leftovers } = await openSwitch();
  await user.run(
    '/ovs/bin/ovs-vsctl add-br br0 -- add-port br0 ge-1/1/1 vlan_mode=access tag=7 -- ' +
      'set Interface ge-1/1/1 type=pica8 options:link_speed=1G options:is_dac=true -- ' +
      'add-port br0 ge-1/1/2 -- set Interface ge-1/1/2 type=pica8 ofport_request=9',
  );
  const before = folder.read('configuration');
  const run = async () => (await start({}, cabled(1, 2), true)).stop();

  for (const [kind, on] of [
    ['refuse', '--dry-run .*ge-1/1/2'],
    ['refuse', 'del-port ge-1/1/2$'],
    ['vanish', 'del-port ge-1/1/1$'],
    ['vanish', 'set-controller'],
    ['vanish', 'add-port br0 ge-1/1/1'],
  ] as const) {
    folder.arrange({ kind, on });
    await expect(run()).rejects.toThrow(kind === 'refuse' ? 'refused' : 'Not yet undone');
    folder.arrange();
    if (kind === 'vanish') await run();
    expect([on, folder.read('configuration'), await leftovers()]).toEqual([on, before, []]);
  }
});

test('a switch without sFlow still gets rid of the bridge', async () => {
  const { start, folder, leftovers } = await openSwitch();
  const before = folder.read('configuration');
  const device = await start({ sflowLowestPeriod: 64 });

  folder.arrange({ kind: 'refuse', on: 'ifindex' });
  expect(await device.sampling.sflow.ifIndexes()).toEqual([]);
  folder.arrange({ kind: 'refuse', on: 'create sFlow' });
  await expect(device.sampling.sflow.start({})).rejects.toThrow('refused');
  folder.arrange({ kind: 'refuse', on: 'clear Bridge' });
  await device.stop();

  expect([folder.read('configuration'), await leftovers()]).toEqual([before, []]);
  expect(device.sampling.sflow.ranges.period.min).toBe(64);
});

const answering = (stdout: string, stderr = '') => ({
  exec: async () => ({ status: 0, stdout, stderr }),
});

test('an ifIndex that the switch does not tell is not guessed', async () => {
  const options = { session: answering('[]\n0\n507\n'), commands: { ifIndexes: () => '' } };
  const ports = [1, 2, 3].map((number) => ({ number }));

  expect(await sflowAgentOf(options, {}, '', ports).ifIndexes()).toEqual([[3, 507]]);
});

test.each([
  'You are required to change your password immediately (root enforced)',
  'WARNING: Your password has expired.\nPassword change required but no TTY available.',
])('a factory account is told from another kind of switch: %j', async (said) => {
  await expect(identify(answering('', said), {})).rejects.toThrow('wants a new password');
});

test.each([
  [['A1', 'key'], ['A1', 'new key'], true],
  [['', 'key'], ['A1', 'key'], true],
  [['A1', 'key'], ['', 'key'], true],
  [['A12', 'key'], ['A1', 'key'], false],
  [['', 'old key'], ['A1', 'key'], false],
])('a journal of serial number and host key %j is for %j: %s', (earlier, now, isSame) => {
  const of = ([serialNumber, key]) => undoLogIdentity({ model: 'P3290', serialNumber }, key);

  expect(of(now).isSameAs(of(earlier).identity)).toBe(isSame);
});

test.each([
  ['add-br a; reboot', /syntax error/],
  ['add-br $(name)', /syntax error/],
  ["add-br 'a", /syntax error/],
  ['add-bridge a', /unknown command/],
  ['add-br a -- add-br a', /already exists/],
  ['add-br a set Bridge a fail_mode=secure', /does not take 5 arguments/],
  ['add-br a -- set Bridge a failmode=secure', /does not contain a column/],
  ['add-br a -- set Bridge a fail_mode=safe', /constraint violation/],
  ['add-port a ge-1/1/1', /no bridge named a/],
  ['del-br a', /no bridge named a/],
  ['--id=@s create sFlow targets="192.0.2.1:6343"', /constraint violation/],
  ['add-br a -- set Bridge a sflow=@s', /never created/],
])('the stand-in refuses `ovs-vsctl %s`', (line, message) => {
  const database = {};

  expect(() => vsctl(database, splitWords(line))).toThrow(message);
  expect(database).toEqual({});
});

test.each([
  [
    'Hardware Model            : P-3290\nPicOS Version             : 2.3\nSoftware Revision         : 15145',
    ['P-3290', 'PicOS 2.3/15145', false],
  ],
  [
    'Hardware Model                : P3290\r\nL2/L3 Version/Revision        : 1/1\r\nOVS/OF Version/Revision       : 2.6.5/24714\r\n',
    ['P3290', 'PicOS 2.6.5/24714', false],
  ],
  [
    'Hardware Model : DELL S4048-ON \nOVS/OF Version/Revision : 2.11.16/0a9a4fb',
    ['DELL S4048-ON', 'PicOS 2.11.16/0a9a4fb', true],
  ],
])('the version is read from %j', (text, expected) => {
  const { model, firmware } = parseIdentity(`Copyright (C) Pica8, Inc.\n=====\n${text}`, '');

  expect([model, firmware, hasPacketRates(firmware)]).toEqual(expected);
});
