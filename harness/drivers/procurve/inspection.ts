// What the driver asks a ProCurve. None of it changes anything.
import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { messageOf, RigError } from '../../system/errors.js';
import type { Deviations } from '../deviations.js';
import { type DeviceIdentity, transcriptOf } from '../management.js';
import { repeatIfLost } from '../ssh/failures.js';
import { hostAddressTowards } from '../ssh/host-address.js';
import type { SshSettings } from '../ssh/settings.js';
import { INSTANCE } from './changes.js';
import type { CommandLine } from './command-line.js';
import { refreshSeconds, runningConfig, SHOW_REFRESH } from './configuring.js';
import {
  readInstance,
  readInterfaceNames,
  readModel,
  readNeighbours,
  readSystem,
  readUsableTables,
  readVersion,
  type SystemFacts,
} from './show-outputs.js';
import type { Survey } from './site.js';

export const SHOW = {
  system: 'show system',
  olderSystem: ['show system information', 'show system-information'],
  version: 'show version',
  model: 'getMIB sysDescr.0',
  ports: 'walkMIB ifName',
  neighbours: 'show arp',
  instance: `show openflow instance ${INSTANCE}`,
  tables: `show openflow instance ${INSTANCE} flow-table`,
} as const;

/** Not the running configuration, which holds keys and passwords. */
export const DIAGNOSTIC_COMMANDS = [
  ...['', ' flow-table', ' meters', ' message-statistics'].map((part) => SHOW.instance + part),
  SHOW_REFRESH,
  'show interfaces brief',
];

async function systemFacts(cli: CommandLine): Promise<SystemFacts> {
  for (const command of [SHOW.system, ...SHOW.olderSystem]) {
    const facts = readSystem(await cli.send(command));
    if (facts.firmware !== undefined) return facts;
  }
  return { serialNumbers: [], firmware: readVersion(await cli.send(SHOW.version)) };
}

export async function identify(cli: CommandLine): Promise<DeviceIdentity> {
  const { firmware, serialNumbers } = await systemFacts(cli);
  if (firmware === undefined)
    throw new RigError('The switch shows no software revision of a ProCurve. Check device.driver.');
  const model = readModel(await cli.send(SHOW.model)) ?? (await runningConfig(cli)).product ?? '';
  const maker = /^(HPE?|Aruba) /.exec(model);
  return {
    vendor: maker?.[1] ?? 'HP',
    model: model.slice(maker?.[0].length),
    firmware,
    serialNumber: serialNumbers.join(', '),
  };
}

async function routeTo(ssh: SshSettings): Promise<Survey['route']> {
  const { address } = await lookup(ssh.host, 4);
  if (!isIPv4(address))
    throw new RigError('The procurve driver needs an IPv4 address as ssh.host.');
  const host = await hostAddressTowards({ ...ssh, host: address });
  const own = Object.values(networkInterfaces())
    .flat()
    .find((one) => one?.address === host);
  return { host, hostMac: own?.mac.replaceAll(':', ''), switch: address };
}

export async function survey(cli: CommandLine, ssh: SshSettings): Promise<Survey> {
  return {
    config: await runningConfig(cli),
    interfaceNames: readInterfaceNames(await cli.send(SHOW.ports)),
    neighbours: readNeighbours(await cli.send(SHOW.neighbours)),
    refreshSeconds: await refreshSeconds(cli),
    route: await routeTo(ssh),
  };
}

/** What HP documents for a new instance. */
const DEFAULTS = { tables: [100, 200], counterRefreshSeconds: 20, packetInsPerSecond: 100 };
const SLOWEST_REFRESH_SECONDS = 120;

/** From the switch where it says them. The remarks name those that are assumed. */
export async function readDeviations(
  cli: CommandLine,
  softwarePps: number | undefined,
): Promise<{ deviations: Deviations; remarks: string[] }> {
  const tables = readUsableTables(await cli.send(SHOW.tables));
  const shown = {
    tables: tables.length > 0 ? tables : undefined,
    counterRefreshSeconds: await refreshSeconds(cli),
    packetInsPerSecond: softwarePps,
  };
  const seconds = shown.counterRefreshSeconds ?? DEFAULTS.counterRefreshSeconds;
  if (seconds === 0 || seconds > SLOWEST_REFRESH_SECONDS) {
    throw new RigError(
      `The switch's counters have a refresh rate of ${seconds} s, with which none can be checked. ` +
        'Set device.counterRefreshSeconds to change it for the run.',
    );
  }
  return {
    deviations: {
      tables: shown.tables ?? DEFAULTS.tables,
      counterRefreshSeconds: seconds,
      packetInsPerSecond: shown.packetInsPerSecond ?? DEFAULTS.packetInsPerSecond,
    },
    remarks: Object.entries(shown)
      .filter(([, value]) => value === undefined)
      .map(([name]) => `The switch does not show deviations.${name}, so HP's default is assumed.`),
  };
}

export function diagnostics(cli: CommandLine): Promise<string> {
  return transcriptOf(DIAGNOSTIC_COMMANDS, (command) => repeatIfLost(() => cli.send(command)));
}

/** The run's instance is never saved, so a reboot takes it away. The uptime is too coarse to tell. */
export async function explainLoss(cli: CommandLine): Promise<string> {
  try {
    const status = readInstance(await repeatIfLost(() => cli.send(SHOW.instance)));
    if (!status) {
      const { uptime = 'an unknown time' } = await systemFacts(cli);
      return `The run's OpenFlow instance is gone: the switch has rebooted, or someone has removed it. It has been up for ${uptime}.`;
    }
    const state = status.isEnabled ? (status.isUp ? 'up' : 'down') : 'disabled';
    const reason = status.reason === undefined ? '' : ` (${status.reason})`;
    return `The switch has not rebooted and still answers over SSH. Its OpenFlow instance is ${state}${reason}.`;
  } catch (error) {
    return `It does not answer over SSH either, so it is rebooting, off or unplugged. ${messageOf(error)}`;
  }
}
