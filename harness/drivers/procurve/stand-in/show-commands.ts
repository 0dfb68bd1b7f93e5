// What the stand-in prints of itself, in the layouts of real switches.
import { HP_TABLES } from '../../../switch/variants/procurve.js';
import { instanceNamed } from './config-commands.js';
import {
  BASE_MAC,
  type Configuration,
  FIRMWARE,
  HOST_NAME,
  type Instance,
  PORT_NAMES,
} from './configuration.js';
import { type Command, printing, whole } from './syntax.js';

const SERIAL_NUMBER = 'STANDIN001';
/** The port behind which it claims to have this host's loopback. */
const UPLINK = 'B24';

export function datapathIdOf({ vlan = 0 }: Instance): string {
  return vlan.toString(16).padStart(4, '0') + BASE_MAC;
}

const row = (label: string, value: string | number, width = 19): string =>
  `  ${label.padEnd(width)}: ${value}`;

function system({ release }: Configuration): string[] {
  const revision = row('Software revision', FIRMWARE[release]);
  const mac = row('Base MAC Addr', `${BASE_MAC.slice(0, 6)}-${BASE_MAC.slice(6)}`);
  const [rom, serial] = [row('ROM Version', 'K.15.30'), row('Serial Number', SERIAL_NUMBER)];
  const facts =
    release === 15
      ? [revision.padEnd(42) + mac, rom.padEnd(42) + serial]
      : [revision, mac, '', ' VSF-Member :1', '', rom, serial];
  return [
    ' Status and Counters - General System Information',
    '',
    row('System Name', HOST_NAME),
    row('System Contact', ''),
    ...facts,
    row('Up Time', `${Math.round(process.uptime())} secs`),
  ];
}

function instanceStatus(config: Configuration, name: string, isUp: boolean): string[] {
  const instance = instanceNamed(config, name);
  const [admin, oper, software] =
    config.release === 15
      ? ['Admin.', 'Oper.', 'Sw.']
      : ['Administrator', 'Operational', 'Software'];
  return Object.entries({
    'Configured OF Version': instance.version,
    'Instance Name': name,
    [`${admin} Status`]: instance.isEnabled ? 'Enabled' : 'Disabled',
    'Member List': instance.vlan === undefined ? 'None' : `VLAN ${instance.vlan}`,
    [`${oper} Status`]: isUp ? 'Up' : 'Down',
    [`${oper} Status Reason`]: 'NA',
    'Datapath ID': datapathIdOf(instance),
    [`${software} Rate Limit`]: `${instance.softwarePps} pps`,
    'Conn. Interrupt Mode': 'Fail-Secure',
    'Maximum Backoff Interval': `${instance.backoffSeconds} seconds`,
  }).map(([label, value]) => row(label, value, 26));
}

/** The command line cannot see the flows, so it gives no count. */
function flowTables(config: Configuration, name: string): string[] {
  instanceNamed(config, name);
  const names = ['Start', 'Policy Table'];
  return [
    ' OpenFlow Instance Flow Table Information',
    '',
    ' ID     Table Name             Flow Count',
    ' ------ ---------------------- ----------',
    ...[0, ...HP_TABLES].map(
      (id, index) =>
        ` ${`${id}`.padEnd(7)}${(names[index] ?? `SW Table ${index - 1}`).padEnd(23)}NA`,
    ),
  ];
}

function refreshRates({ refreshSeconds }: Configuration): string[] {
  return [
    '                                         Refresh',
    '                                  Max.   Rate      Flow',
    ' Table Name                       Usage  (seconds) Count',
    ' -------------------------------- ------ --------- -----',
    ' IP Control Table                 50%    12        0',
    ` Policy Engine Table              50%    ${`${refreshSeconds}`.padEnd(10)}NA`,
  ];
}

export interface Liveness {
  isUp(instance: string): boolean;
  hasLink(port: string): boolean;
}

export function showCommands(live: Liveness): Command[] {
  const shows: Record<string, (config: Configuration, word: string) => string[]> = {
    'show system': system,
    'show version': ({ release }) => [
      'Image stamp:    /stand-in',
      `                ${FIRMWARE[release]}`,
    ],
    'show running-config': (config) => ['Running configuration:', '', config.text()],
    'getMIB sysDescr.0': ({ release }) => [
      `sysDescr.0 = HP J8697A Switch 5406zl (stand-in), revision ${FIRMWARE[release]}, ROM K.15.30`,
    ],
    'walkMIB ifName': () => PORT_NAMES.map((name, index) => `ifName.${index + 1} = ${name}`),
    'show arp': () => [
      ' IP ARP table',
      '',
      '  IP Address      MAC Address       Type    Port',
      '  --------------- ----------------- ------- ----',
      `  127.0.0.1       000000-000000     dynamic ${UPLINK}`,
    ],
    'show openflow flow-table': refreshRates,
    'show openflow instance NAME': (config, name) => instanceStatus(config, name, live.isUp(name)),
    'show openflow instance NAME flow-table': flowTables,
    'show sflow ID destination': ({ receivers }, id) => [
      row('Destination Instance', id, 26),
      row('sflow', receivers.has(whole(id, 1, 3)) ? 'Enabled' : 'Disabled', 26),
    ],
    'show interfaces brief': ({ disabledPorts }) => [
      '  Port  | Enabled Status',
      '  ----- + ------- ------',
      ...PORT_NAMES.map((name) => {
        const [enabled, status] = disabledPorts.has(name)
          ? ['No ', 'Down']
          : ['Yes', live.hasLink(name) ? 'Up' : 'Down'];
        return `  ${name.padEnd(6)}| ${enabled}     ${status}`;
      }),
    ],
  };
  return Object.entries(shows).map(([syntax, show]): Command => [
    syntax,
    (config, word = ''): unknown => printing(['', ...show(config, word), ''].join('\n')),
  ]);
}
