// A Pica8 switch that runs PicOS in OVS mode, set up over SSH.
import { awaitSwitch, dial } from '../../openflow/connect.js';
import type { Link } from '../../openflow/link.js';
import { CleanUps } from '../../system/clean-ups.js';
import { failAfter } from '../../system/errors.js';
import { leftoversOf } from '../../system/undo-log-file.js';
import { Journal } from '../../system/undo-log.js';
import type { DriverContext, RunningDevice } from '../driver.js';
import { type DeviceIdentity, type LoginReport, transcriptOf, watchUptime } from '../management.js';
import { type Access, journalOf, reachSwitch } from '../ssh/access.js';
import { repeatIfLost } from '../ssh/failures.js';
import { hostAddressTowards } from '../ssh/host-address.js';
import { SshSession } from '../ssh/session.js';
import type { SshSettings } from '../ssh/settings.js';
import { make, namesInUse, readBack, requireRoom, undo } from './bridge.js';
import { PicosCommands, portsOf } from './commands.js';
import { hasPacketRates, identify, undoLogIdentity } from './identity.js';
import type { Pica8Settings } from './settings.js';
import { sflowAgentOf } from './sflow.js';
import { launchPica8StandIn, quirksOf } from './stand-in/launch.js';
import { takeOverPorts } from './take-over.js';

export { planPica8 } from './plan.js';

/** Pica8 does not say how often it reads its hardware's counters, so we wait as for a slow switch. */
const COUNTER_REFRESH_SECONDS = 20;

function unusedInterfaces(
  { interfaces }: Pica8Settings,
  used: readonly (number | string)[],
): string[] {
  return Object.keys(interfaces)
    .filter((key) => !used.map(String).includes(key))
    .map((key) => `device.interfaces.${key} is not used: no port or loop is written that way.`);
}

async function setUp(
  settings: Pica8Settings,
  access: Access,
  { loopPorts, takeOver }: DriverContext,
  cleanUps: CleanUps,
): Promise<RunningDevice> {
  const { ssh, standIn } = access;
  const commands = new PicosCommands(settings);
  const ports = portsOf(
    settings,
    access.ports.map(({ port }) => port),
    loopPorts,
  );
  const session = await SshSession.open(ssh);
  cleanUps.add(() => session.close());
  const readIdentity = (): Promise<DeviceIdentity> =>
    repeatIfLost(() => identify(session, commands));
  const found = await identify(session, commands);
  const explainLoss = await watchUptime(async () =>
    parseFloat(await repeatIfLost(() => session.run(commands.uptime))),
  );
  const journal = await Journal.open({
    ...access.journal,
    ...undoLogIdentity(found, session.hostKeyFingerprint),
    undo: (entry) => repeatIfLost(() => undo(session, entry)),
    abandon: () => session.hangUp(),
  });
  cleanUps.add(() => journal.close());

  const inUse = await namesInUse(session, commands);
  const inTheWay = requireRoom(inUse, { bridge: settings.bridge, takeOver }, ports);
  const host = await hostAddressTowards(ssh);
  const takenOver = await takeOverPorts({ session, journal, commands }, inTheWay);
  await make(session, journal, commands.bridge(ports, host));
  const { datapathId, numbered } = await readBack(session, commands, ports);
  // Pica8 documents the inventory, with its serial number, only for a switch that has a bridge.
  const identity = await readIdentity();
  const [port, waitMs] = [settings.controlPort, ssh.timeoutSeconds * 1000];
  return {
    ports: access.ports.map((cable, index) => ({
      ...cable,
      port: numbered[index]?.number ?? cable.port,
    })),
    emulated: session.isStandIn,
    deviations: { counterRefreshSeconds: COUNTER_REFRESH_SECONDS },
    seeded: settings.standIn ? quirksOf(settings.standIn) : [],
    identity,
    identify: readIdentity,
    datapathId,
    remarks: [
      ...journal.recovered.map((what) => `Undid ${what}, which an earlier run had left.`),
      ...takenOver,
      ...unusedInterfaces(settings, [...access.ports.map((one) => one.port), ...(loopPorts ?? [])]),
      ...(hasPacketRates(identity.firmware)
        ? []
        : ['PicOS has packet-rate meters only from 2.9.2.']),
    ],
    connect: (versions): Promise<Link> =>
      settings.dials === 'switch'
        ? awaitSwitch({ host, port }, waitMs, versions)
        : dial({ host: ssh.host, port }, versions),
    sflow: sflowAgentOf({ session, journal, commands }, settings, host, numbered),
    diagnostics: (): Promise<string> =>
      transcriptOf(commands.diagnostics(), async (command) => {
        const { stdout, stderr } = await session.exec(command);
        return stdout + stderr;
      }),
    explainLoss: (): Promise<string> => explainLoss(),
    postMortem: (): string | undefined => standIn?.postMortem(),
    stop: (): Promise<void> => cleanUps.run(),
  };
}

export async function startPica8Device(
  settings: Pica8Settings,
  context: DriverContext,
): Promise<RunningDevice> {
  const access = await reachSwitch(settings, context, (folder, cables) =>
    launchPica8StandIn(folder, cables, settings.standIn),
  );
  const cleanUps = new CleanUps();
  cleanUps.add(() => access.standIn?.stop());
  try {
    return await setUp(settings, access, context, cleanUps);
  } catch (error) {
    return failAfter(error, () => cleanUps.run());
  }
}

export async function checkPica8Login(
  settings: Pica8Settings,
  ssh: SshSettings,
): Promise<LoginReport> {
  const commands = new PicosCommands(settings);
  const session = await SshSession.open(ssh);
  try {
    const identity = await identify(session, commands);
    await namesInUse(session, commands);
    const { folder, key } = journalOf(ssh);
    const leftovers = leftoversOf(folder, key).map(({ what }) => what);
    return { identity, emulated: session.isStandIn, leftovers };
  } finally {
    session.close();
  }
}
