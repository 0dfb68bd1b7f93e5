// A Pica8 switch that runs PicOS in OVS mode, set up over SSH.
import { awaitSwitch, dial } from '../../openflow/connect.js';
import { defineDriver } from '../define-driver.js';
import type { DriverContext, RunningDevice } from '../device.js';
import { type DeviceIdentity, type LoginReport, transcriptOf, watchUptime } from '../management.js';
import { reachSwitch, SSH_OR_STAND_IN } from '../ssh/access.js';
import { repeatIfLost } from '../ssh/failures.js';
import { hostAddressTowards } from '../ssh/host-address.js';
import { SshSession } from '../ssh/session.js';
import type { SshSettings } from '../ssh/settings.js';
import { make, namesInUse, readBack, requireRoom, undo } from './bridge.js';
import { PicosCommands, portsOf } from './commands.js';
import { hasPacketRates, identify, undoLogIdentity } from './identity.js';
import { planPica8 } from './plan.js';
import { pica8PortProblem, type Pica8Settings, pica8Settings } from './settings.js';
import { sflowAgentOf } from './sflow.js';
import { launchPica8StandIn, quirksOf } from './stand-in/launch.js';
import { takeOverPorts } from './take-over.js';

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

async function start(settings: Pica8Settings, context: DriverContext): Promise<RunningDevice> {
  const { loopPorts, takeOver } = context;
  const access = await reachSwitch(settings, context, (folder, cables) =>
    launchPica8StandIn(folder, cables, settings.standIn),
  );
  const { ssh, standIn } = access;
  const commands = new PicosCommands(settings);
  const ports = portsOf(
    settings,
    access.ports.map(({ port }) => port),
    loopPorts,
  );
  const session = await context.logIn(ssh);
  const readIdentity = (): Promise<DeviceIdentity> =>
    repeatIfLost(() => identify(session, commands));
  const found = await identify(session, commands);
  const explainLoss = await watchUptime(async () =>
    parseFloat(await repeatIfLost(() => session.run(commands.uptime))),
  );
  const undoLog = await context.openUndoLog({
    ...undoLogIdentity(found, session.hostKeyFingerprint),
    undo: (entry) => repeatIfLost(() => undo(session, entry)),
    abandon: () => session.hangUp(),
  });

  const inUse = await namesInUse(session, commands);
  const inTheWay = requireRoom(inUse, { bridge: settings.bridge, takeOver }, ports);
  const host = await hostAddressTowards(ssh);
  const takenOver = await takeOverPorts({ session, undoLog, commands }, inTheWay);
  await make(session, undoLog, commands.bridge(ports, host));
  const { datapathId, numbered } = await readBack(session, commands, ports);
  // Pica8 documents the inventory, with its serial number, only for a switch that has a bridge.
  const identity = await readIdentity();
  const [port, waitMs] = [settings.controlPort, ssh.timeoutSeconds * 1000];
  return {
    ports: access.ports.map((cable, index) => ({
      ...cable,
      port: numbered[index]?.number ?? cable.port,
    })),
    deviations: { counterRefreshSeconds: COUNTER_REFRESH_SECONDS },
    seeded: settings.standIn ? quirksOf(settings.standIn) : [],
    identity,
    remarks: [
      ...takenOver,
      ...unusedInterfaces(settings, [...access.ports.map((one) => one.port), ...(loopPorts ?? [])]),
      ...(hasPacketRates(identity.firmware)
        ? []
        : ['PicOS has packet-rate meters only from 2.9.2.']),
    ],
    openflow: {
      datapathId,
      isMadeForRun: true,
      connect: (versions) =>
        settings.dials === 'switch'
          ? awaitSwitch({ host, port }, waitMs, versions)
          : dial({ host: ssh.host, port }, versions),
    },
    sampling: { sflow: sflowAgentOf({ session, undoLog, commands }, settings, host, numbered) },
    management: {
      identify: readIdentity,
      explainLoss,
      diagnostics: () =>
        transcriptOf(commands.diagnostics(), async (command) => {
          const { stdout, stderr } = await session.exec(command);
          return stdout + stderr;
        }),
    },
    postMortem: () => standIn?.postMortem(),
  };
}

async function checkLogin(settings: Pica8Settings, ssh: SshSettings): Promise<LoginReport> {
  const commands = new PicosCommands(settings);
  const session = await SshSession.open(ssh);
  try {
    const identity = await identify(session, commands);
    await namesInUse(session, commands);
    return { identity, emulated: session.isStandIn };
  } finally {
    session.close();
  }
}

export const pica8Driver = defineDriver({
  ...SSH_OR_STAND_IN,
  name: 'pica8',
  settings: pica8Settings,
  setsUpSflow: true,
  checkPort: pica8PortProblem,
  checkLogin: (settings) => settings.ssh && checkLogin(settings, settings.ssh),
  dryRun: planPica8,
  start,
});
