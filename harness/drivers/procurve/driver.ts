// An HP ProCurve or ArubaOS-Switch, which is given an OpenFlow instance for the run.
import { Channel } from '../../openflow/channel.js';
import { awaitSwitch, dial } from '../../openflow/connect.js';
import { ChannelLost, type Link, VersionRefused } from '../../openflow/link.js';
import { defineDriver } from '../define-driver.js';
import type { DriverContext, RunningDevice } from '../device.js';
import type { LoginReport } from '../management.js';
import { reachSwitch, SSH_OR_STAND_IN } from '../ssh/access.js';
import { repeatIfLost } from '../ssh/failures.js';
import type { SshSettings } from '../ssh/settings.js';
import { setUpChanges, type Site } from './changes.js';
import { CommandLine } from './command-line.js';
import { makeChanges, undoChange } from './configuring.js';
import { diagnostics, explainLoss, identify, readDeviations, SHOW, survey } from './inspection.js';
import { planProcurve } from './plan.js';
import { procurvePortProblem, type ProcurveSettings, procurveSettings } from './settings.js';
import { sflowAgent } from './sflow.js';
import { readInstance } from './show-outputs.js';
import { chooseSite, nameOnSwitch } from './site.js';
import { HP_QUIRKS, launchProcurveStandIn } from './stand-in/launch.js';

const IP_CONTROL_REMARK =
  'The switch is in ip-control-table-mode, where IP frames do not start in the policy table. Turn it off if the rig cases do not pass.';

/** Also fills `portNames`, since sFlow is set up by name and asked for by number. */
async function withPortNames(link: Link, portNames: Map<number, string>): Promise<Link> {
  const others = link.listeners('message');
  try {
    const { entries } = await new Channel(link).query({ type: 'portDescription' });
    for (const { portNo, name } of entries) portNames.set(portNo, name);
  } catch (error) {
    link.close();
    throw error;
  }
  // That channel would go on decoding every packet-in of the run.
  for (const own of link.listeners('message')) if (!others.includes(own)) link.off('message', own);
  return link;
}

async function reachInstance(
  cli: CommandLine,
  { controller, listenPort }: Site,
  { host, timeoutSeconds }: SshSettings,
  versions?: readonly number[],
): Promise<Link> {
  try {
    return await (listenPort === undefined
      ? awaitSwitch(
          { host: controller.address, port: controller.port },
          1000 * timeoutSeconds,
          versions,
        )
      : dial({ host, port: listenPort }, versions));
  } catch (error) {
    if (!(error instanceof ChannelLost) || error instanceof VersionRefused) throw error;
    const advice = 'Check device.controller, any firewall on the way, and the cables.';
    throw new ChannelLost(`${error.message} ${await explainLoss(cli)} ${advice}`);
  }
}

async function start(settings: ProcurveSettings, context: DriverContext): Promise<RunningDevice> {
  const { loopPorts = [], openflow } = context;
  const { ssh, ports, standIn } = await reachSwitch(settings, context, (folder, cables) =>
    launchProcurveStandIn(folder, cables, settings.standIn),
  );
  const cli = await CommandLine.open(ssh, settings);
  context.onStop(() => cli.close());
  const identity = await identify(cli);
  const undoLog = await context.openUndoLog({
    identity: identity.serialNumber || cli.session.hostKeyFingerprint,
    undo: (entry) => repeatIfLost(() => undoChange(cli, entry)),
    abandon: () => cli.session.hangUp(),
  });

  const found = await survey(cli, ssh);
  const named = ports.map((binding) => ({ ...binding, port: nameOnSwitch(binding.port, found) }));
  const names = [
    ...named.map(({ port }) => port),
    ...loopPorts.map((port) => nameOnSwitch(port, found)),
  ];
  const site = { ...chooseSite(settings, names, found), openflow };
  await makeChanges(cli, undoLog, setUpChanges(site));
  const status = readInstance(await cli.show(SHOW.instance));
  const { deviations, remarks } = await readDeviations(cli, status?.softwarePps);
  if (found.config.openflow.includes('ip-control-table-mode')) remarks.push(IP_CONTROL_REMARK);

  const portNames = new Map<number, string>();
  const collector = { ...site.controller, port: settings.controller.sflowPort };
  return {
    identity,
    deviations,
    remarks,
    ports: named,
    emulated: cli.session.isStandIn,
    seeded: standIn ? HP_QUIRKS : [],
    sampling: {
      sflow: sflowAgent({
        cli,
        undoLog,
        collector,
        portNames,
        interfaceNames: found.interfaceNames,
        maxSamplesPerSecond: settings.sflowSamplesPerSecond,
      }),
    },
    openflow: {
      datapathId: status?.datapathId,
      isMadeForRun: true,
      connect: async (versions) =>
        withPortNames(await reachInstance(cli, site, ssh, versions), portNames),
    },
    management: {
      identify: () => repeatIfLost(() => identify(cli)),
      diagnostics: () => diagnostics(cli),
      explainLoss: () => explainLoss(cli),
    },
    postMortem: () => standIn?.postMortem(),
  };
}

async function checkLogin(settings: ProcurveSettings, ssh: SshSettings): Promise<LoginReport> {
  const cli = await CommandLine.open(ssh, settings);
  try {
    return { identity: await identify(cli), emulated: cli.session.isStandIn };
  } finally {
    await cli.close();
  }
}

export const procurveDriver = defineDriver({
  ...SSH_OR_STAND_IN,
  name: 'procurve',
  settings: procurveSettings,
  setsUpSflow: true,
  checkPort: procurvePortProblem,
  checkLogin: (settings) => settings.ssh && checkLogin(settings, settings.ssh),
  dryRun: planProcurve,
  start,
});
