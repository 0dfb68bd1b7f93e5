import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { UndoLog } from '../../../dist/harness/system/undo-log.js';
import { CommandLine } from '../../../dist/harness/drivers/procurve/command-line.js';
import { procurveDriver } from '../../../dist/harness/drivers/procurve/driver.js';
import { readRunningConfig } from '../../../dist/harness/drivers/procurve/running-config.js';
import { chooseSite } from '../../../dist/harness/drivers/procurve/site.js';
import { launchProcurveStandIn } from '../../../dist/harness/drivers/procurve/stand-in/launch.js';
import { commandPlan, startDriver } from '../../support/drivers.js';
import { StandInFolder } from '../../../dist/harness/drivers/ssh/stand-in/folder.js';
import { loadTopology } from '../../../dist/harness/testbed/topology.js';
import { scratchFile, scratchFolder } from '../../support/command.js';

afterEach(() => void vi.unstubAllEnvs());

const BUSY_LAB = [
  'vlan 2 untagged B1-B4',
  'vlan 3 untagged A2',
  'interface A5 disable',
  'openflow controller-id 1 ip 192.0.2.7 port 6633 controller-interface vlan 1',
  ...['', ' member vlan 2', ' controller-id 1', ' enable'].map(
    (one) => `openflow instance lab${one}`,
  ),
  'openflow enable',
  'openflow hardware-statistics refresh-rate policy-engine-table 30',
  'sflow 1 destination 192.0.2.8',
  'sflow 1 sampling B1-B4 500',
];
const context = {
  ports: ['a1', 2].map((port) => ({ port, interface: '' })),
  loopPorts: [5, 6],
};

/** Without cables it forwards nothing, and dials nobody. */
async function openLab(standInSettings: object) {
  vi.stubEnv('XDG_STATE_HOME', scratchFolder());
  const standIn = await launchProcurveStandIn(scratchFolder(), [], standInSettings);
  onTestFinished(() => standIn.stop());
  const folder = new StandInFolder(standIn.folder);
  const settingsOf = (more = {}) => ({ driver: 'procurve', ssh: standIn.ssh, ...more });
  return { folder, settingsOf, configuration: () => folder.read('configuration') };
}

test("a run works beside a lab's own set-up, as planned, and leaves it as it was", async () => {
  const lab = await openLab({ release: 16, managerPassword: 'open sesame', startup: BUSY_LAB });
  process.env.MANAGER_PASSWORD = 'open sesame';
  const settings = lab.settingsOf({
    enablePasswordEnv: 'MANAGER_PASSWORD',
    counterRefreshSeconds: 2,
    packetInsPerSecond: 300,
    listenPort: 6633,
  });
  const before = lab.configuration();

  const device = await startDriver(settings, context);
  await device.sampling.sflow.start({
    period: 50,
    pollingSeconds: 20,
    headerBytes: 128,
    ports: [1, 2],
  });
  const identity = await device.management.identify();
  const during = lab.configuration();
  const diagnostics = await device.management.diagnostics();
  await device.stop();

  expect(device).toMatchObject({
    identity: { vendor: 'HP', firmware: 'K.16.02.0014', serialNumber: 'STANDIN001' },
    deviations: { tables: [100, 200], counterRefreshSeconds: 2, packetInsPerSecond: 300 },
    ports: [{ port: 'A1' }, { port: 'A2' }],
    remarks: [],
  });
  expect(identity).toEqual(device.identity);
  expect(during).toMatch(/vlan 4090\n +name "switchproof"\n +untagged A1-A2,A5-A6\n/);
  expect(during).toContain('controller-id 2 ip 127.0.0.1 port 6653 controller-interface vlan 1');
  expect(during).toContain('sflow 2 sampling A1-A2 50');
  expect(during).not.toContain('disable');
  expect(lab.configuration()).toBe(before);
  expect(diagnostics).toMatch(/Administrator Status +: Enabled/);
  expect(diagnostics).not.toContain('community');

  const sent = lab.folder.commands();
  expect(
    sent.filter((one) => /instance lab|controller-id 1|sflow 1|^openflow (en|dis)able/.test(one)),
  ).toEqual([]);
  expect(sent.indexOf('interface A5 enable')).toBeGreaterThan(
    sent.indexOf('openflow instance switchproof enable'),
  );
  const planned = (await commandPlan(settings, context))
    .flatMap(({ commands }) => commands)
    .map((one) => one.replace(/\b[A-Z-]{6,}\b|(?<=untagged )\S+/g, '.+'));
  expect(sent.filter((one) => !planned.some((line) => new RegExp(`^${line}$`).test(one)))).toEqual(
    [],
  );
});

test("a run pinned to 1.0 keeps the switch's pace, and names a port that it cannot have", async () => {
  const lab = await openLab({});
  const before = lab.configuration();

  const startOn = (port: string) =>
    startDriver(lab.settingsOf(), { ports: [{ port, interface: '' }] });
  await expect(startOn('C1')).rejects.toThrow('has no port C1');
  await expect(startOn('B24')).rejects.toThrow('management interface, 127.0.0.1, through port B24');
  const device = await startDriver(lab.settingsOf(), { ...context, openflow: '1.0' });
  expect(lab.configuration()).not.toMatch(/version|refresh-rate|software-rate/);
  await device.stop();

  expect(device.deviations).toMatchObject({ counterRefreshSeconds: 20, packetInsPerSecond: 100 });
  expect(lab.configuration()).toBe(before);
});

test('an instance that has gone, as in a reboot, is reported, and the rest is undone', async () => {
  const lab = await openLab({});
  const [before, settings] = [lab.configuration(), lab.settingsOf()];
  const device = await startDriver(settings, context);
  const other = await CommandLine.open(settings.ssh, settings);
  for (const command of ['configure', 'openflow instance switchproof disable'])
    await other.send(command);
  expect(await device.management.explainLoss()).toMatch(/has not rebooted.* is disabled/);
  await other.send('no openflow instance switchproof');
  await other.close();

  expect(await device.management.explainLoss()).toMatch(/has rebooted.* up for \d+ secs/);
  await device.stop();
  expect(lab.configuration()).toBe(before);
});

// No journal can be opened after this one.
test('an interruption does not wait for a prompt that has stalled', async () => {
  const lab = await openLab({});
  const before = lab.configuration();
  lab.folder.arrange({ kind: 'freeze', on: 'member vlan' });
  const ended = startDriver(lab.settingsOf(), context).catch((error) => error.message);
  await vi.waitUntil(() => lab.folder.incident().hasHappened, 60_000);

  await UndoLog.closeAll();

  expect(await ended).toContain('lost the SSH connection');
  expect(lab.configuration()).toBe(before);
});

const VLAN_1 = 'vlan 1\n untagged 1-4\n ip address 192.0.2.20 255.255.255.0\n';
const instance = (name: string, line: string) =>
  `${VLAN_1}openflow\n instance "${name}"\n  ${line}`;

test.for([
  [instance('lab', 'member vlan 1'), 'belongs to the OpenFlow instance lab'],
  [instance('aggregate', ''), 'aggregate OpenFlow instance'],
  [instance('switchproof', ''), 'undo log does not list'],
  [instance('lab', 'enable'), 'would also start the instance lab'],
  [`${VLAN_1}vlan 4090\n name "x"`, 'already has VLAN 4090'],
  [`${VLAN_1}vlan 9\n tagged 2`, 'Port 2 is tagged in VLAN 9'],
  ['vlan 1\n untagged 1-4\n ip address dhcp-bootp', 'device.controller.interface'],
  ...['default-gateway', 'route 0.0.0.0 0.0.0.0', 'route 198.51.100.0/24'].map((words) => [
    `ip ${words} 192.0.2.254\n${VLAN_1}`,
    'reaches its gateway, 192.0.2.254, through port 2',
  ]),
  [VLAN_1, 'could not be put back'],
])('nothing is changed on a switch with %j', ([text, words]) => {
  const settings = procurveDriver.schema.parse({
    driver: 'procurve',
    standIn: {},
    counterRefreshSeconds: 1,
  });
  const survey = {
    config: readRunningConfig(text),
    route: { host: '192.0.2.1', hostMac: '025350000001', switch: '192.0.2.20' },
    neighbours: [
      // This host has answered for its address on a test interface, which is no reason to stop.
      { address: '192.0.2.1', mac: '025350000002', port: '1' },
      { address: '192.0.2.254', mac: '025350000003', port: '2' },
    ],
  };
  expect(() => chooseSite(settings, ['1', '2'], survey)).toThrow(words);
});

test.for(['1;reload', 'A1\\nreload', '1-48', 'all'])(
  'a topology with the port "%s" is refused',
  async (port) => {
    const text = `name: x
device: { driver: procurve, ssh: { host: 192.0.2.20, user: manager } }
ports: [{ port: "${port}", interface: a }, { port: 2, interface: b }]`;
    await expect(loadTopology(scratchFile('lab.yaml', text))).rejects.toThrow(
      /:3: .*as a ProCurve names it/,
    );
  },
);
