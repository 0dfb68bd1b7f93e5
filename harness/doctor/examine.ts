// The doctor inside the sandbox: the lock, the login and the control channel.
import { rm } from 'node:fs/promises';
import type { RunningDevice } from '../drivers/driver.js';
import { checkLogin, isVirtual, startDevice } from '../drivers/registry.js';
import { Channel } from '../openflow/channel.js';
import { versionName, wireVersions } from '../openflow/versions.js';
import { claimHost } from '../session/host.js';
import { lockRequestOf, usableTables } from '../session/session.js';
import { countRules } from '../session/switch-rules.js';
import {
  borrowSwitch,
  type Custody,
  describeForeign,
  ownSwitch,
  TAKE_OVER_ADVICE,
  WHY_REFUSED,
} from '../session/take-over.js';
import { unlessInterrupted } from '../system/interruption.js';
import { packageRoot } from '../system/shipped-files.js';
import { Journal } from '../system/undo-log.js';
import { type Isolation, prepareSandbox } from '../testbed/sandbox.js';
import { driverContextOf, openTestbed, requireOwnDatapath } from '../testbed/testbed.js';
import { checkCables } from './cables.js';
import { Checklist } from './checklist.js';
import type { DoctorVisit } from './doctor.js';
import { checkHostLinks, checkSwitchPorts, type ListedCable } from './ports.js';

interface Examination {
  visit: DoctorVisit;
  checklist: Checklist;
  runtimeDir: string;
  interrupt: AbortSignal;
}

const CHANNEL_FIX =
  "Enable OpenFlow on the switch, over plain TCP. Check its controller settings against the topology's device, and any firewall between them.";

async function greet(
  checklist: Checklist,
  device: RunningDevice,
  channel: Channel,
): Promise<number> {
  const { datapathId, tableCount } = await channel.request(
    { type: 'featuresRequest' },
    'featuresReply',
  );
  requireOwnDatapath(device, datapathId);
  const { manufacturer, hardware, software } = await channel.query({ type: 'description' });
  const id = datapathId.toString(16).padStart(16, '0');
  checklist.ok(
    'Control channel',
    `OpenFlow ${versionName(channel.link.version)}, ${hardware} ${software} (${manufacturer}), datapath id ${id}`,
  );
  return tableCount;
}

async function checkRules(
  { visit, checklist, interrupt }: Examination,
  device: RunningDevice,
  channel: Channel,
  tables: number[],
): Promise<Custody> {
  const takeOver = visit.request.takeOver === true;
  const custody = await borrowSwitch(channel, {
    lockRequest: lockRequestOf(visit, interrupt),
    device,
    tables,
    takeOver,
    tell: (remarks) => checklist.notes('Flows', remarks),
  });
  const { foreign } = custody;
  if (foreign.length === 0) checklist.ok('Flows', "no flow, group or meter but the switch's own");
  else if (takeOver) checklist.ok('Flows', `A run will set aside ${countRules(foreign)}.`);
  else checklist.problem('Flows', `${describeForeign(foreign)}\n${WHY_REFUSED}`, TAKE_OVER_ADVICE);
  return custody;
}

async function examineSwitch(
  examination: Examination,
  device: RunningDevice,
  channel: Channel,
  cables: ListedCable[],
): Promise<void> {
  const { visit, checklist, interrupt } = examination;
  const { topology } = visit;
  const tableCount = await greet(checklist, device, channel);
  const tables = usableTables({
    deviations: { ...device.deviations, ...topology.deviations },
    tableCount,
    channel,
  });
  const isOwn = isVirtual(topology.device);
  const custody = await checklist.attempt('Flows', () =>
    isOwn ? ownSwitch(channel) : checkRules(examination, device, channel, tables),
  );
  try {
    const usable = isOwn ? cables.map((one) => one.interface) : visit.spare;
    const linked = await checkHostLinks(checklist, usable, interrupt);
    const known = await checkSwitchPorts(checklist, channel, cables, topology.loops);
    if (!custody || linked.length === 0) checklist.skipped('Cables', 'No frame can be sent yet.');
    else
      await checklist.attempt('Cables', () =>
        checkCables(checklist, { channel, table: tables[0] ?? 0, cables, linked, known }),
      );
  } finally {
    for (const problem of (await custody?.handBack(channel)) ?? [])
      checklist.problem('Flows', problem);
  }
}

async function examineVirtual(examination: Examination): Promise<void> {
  const { visit, checklist, runtimeDir, interrupt } = examination;
  const testbed = await unlessInterrupted(openTestbed(visit.topology, runtimeDir), interrupt);
  try {
    checklist.ok('Testbed', `${visit.topology.name} starts, in namespaces of its own`);
    const cables = testbed.ports.map((one) => ({ ...one, place: 'The testbed' }));
    await examineSwitch(examination, testbed.device, testbed.channel, cables);
  } finally {
    await testbed.close();
  }
}

/** Tells whether the driver can go on. */
async function logIn({ visit, checklist, interrupt }: Examination): Promise<boolean> {
  const report = await unlessInterrupted(checkLogin(visit.topology.device), interrupt);
  if (!report) return true;
  const { vendor, model, firmware } = report.identity;
  checklist.ok('Login', `${model} ${firmware} (${vendor}${report.emulated ? ', emulated' : ''})`);
  if (report.leftovers.length > 0)
    checklist.notes('Login', [`An earlier run has left ${report.leftovers.join(', ')}.`]);
  return true;
}

async function setUp({
  visit: { topology, request },
  checklist,
  runtimeDir,
  interrupt,
}: Examination): Promise<RunningDevice> {
  const context = driverContextOf(topology, runtimeDir, request.takeOver);
  const device = await unlessInterrupted(startDevice(topology.device, context), interrupt);
  if (device.identity) checklist.ok('Set-up', "the switch takes the driver's commands");
  checklist.notes('Set-up', device.remarks ?? []);
  return device;
}

async function examineCabled(examination: Examination): Promise<void> {
  const { visit, checklist, interrupt } = examination;
  const isLoggedIn = await checklist.attempt('Login', () => logIn(examination));
  const device = isLoggedIn
    ? await checklist.attempt('Set-up', () => setUp(examination))
    : undefined;
  const { openflow } = visit.topology;
  const versions = openflow && [wireVersions[openflow]];
  const link =
    device &&
    (await checklist.attempt(
      'Control channel',
      () => unlessInterrupted(device.connect(versions), interrupt),
      CHANNEL_FIX,
    ));
  try {
    if (device && link) {
      const cables = device.ports.map((one, index) => ({
        ...one,
        place: visit.topology.ports[index]?.places.port ?? 'The topology',
      }));
      await examineSwitch(examination, device, new Channel(link), cables);
    } else {
      await checkHostLinks(checklist, visit.spare, interrupt);
      checklist.skipped('Cables', 'They cannot be traced without the control channel.');
    }
  } finally {
    link?.close();
    await (device?.stop() ?? Journal.closeAll());
  }
}

async function examineWithLock(examination: Examination): Promise<void> {
  const { visit, checklist, interrupt } = examination;
  const ports = visit.topology.ports.filter((one) => visit.spare.includes(one.interface));
  const claim = await checklist.attempt('Lock', () =>
    claimHost({ ...visit.topology, ports }, lockRequestOf(visit, interrupt)),
  );
  if (!claim) {
    checklist.skipped('Switch', 'The switch and the cables are checked only under the lock.');
    return;
  }
  checklist.ok('Lock', 'no other run has the testbed');
  checklist.notes('Interfaces', claim.remarks);
  await checklist.attempt('Switch', () => examineCabled(examination));
  for (const problem of await claim.release()) checklist.problem('Interfaces', problem);
}

/** Gives the exit status. */
export async function examine(
  visit: DoctorVisit,
  isolation: Isolation,
  interrupt: AbortSignal,
): Promise<number> {
  const checklist = new Checklist(visit.tally);
  const runtimeDir = await prepareSandbox(isolation, [packageRoot, process.execPath, '.']);
  const examination = { visit, checklist, runtimeDir, interrupt };
  if (isVirtual(visit.topology.device))
    await checklist.attempt('Testbed', () => examineVirtual(examination));
  else await examineWithLock(examination);
  await rm(runtimeDir, { recursive: true, force: true });
  return checklist.conclude(visit.nextCommand);
}
