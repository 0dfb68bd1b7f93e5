// Every command that the driver sends. A run and a dry run both take them from here.
import { randomBytes } from 'node:crypto';
import { formatAddress } from '../../system/address.js';
import { RigError } from '../../system/errors.js';
import { commandLine } from '../../system/shell-words.js';
import type { SflowSettings } from '../sampling.js';
import type { Change } from '../ssh/access.js';
import { pica8PortProblem, type Pica8Settings } from './settings.js';

/** A port as it was in a bridge of the user's. */
export interface SavedPort {
  name: string;
  bridge: string;
  /** Each as `column=value`. */
  columns: { port: string[]; interface: string[] };
  /** The number that the switch gave it unasked, and might not give again. */
  looseNumber?: string;
}

export interface SwitchPort {
  name: string;
  /** Absent if the topology names the port, and leaves its number to the switch. */
  number?: number;
  options: string[];
}

/** Holds the run's own mark, so that no undo meets a bridge that someone else has made. */
const OWNER_COLUMN = 'external_ids:made-by';
export const SFLOW = 'the sFlow agent';
/** The least that Open vSwitch takes. */
const REDIAL_MS = 1000;

function switchPortOf({ interfaces }: Pica8Settings, port: number | string): SwitchPort {
  const problem = pica8PortProblem(port);
  if (problem !== undefined) throw new RigError(`A port ${problem}.`);
  const number = /^\d+$/.test(`${port}`) ? Number(port) : undefined;
  const own = Object.hasOwn(interfaces, port) ? interfaces[port] : undefined;
  return {
    name: own?.name ?? (number === undefined ? `${port}` : `ge-1/1/${number}`),
    number,
    options: [
      ...(own?.linkSpeed ? [`options:link_speed=${own.linkSpeed}`] : []),
      ...(own?.isDac === undefined ? [] : [`options:is_dac=${String(own.isDac)}`]),
    ],
  };
}

/** The cabled ports first, in their order, then those that only have a loop cable. */
export function portsOf(
  settings: Pica8Settings,
  cabled: readonly (number | string)[],
  loopPorts: readonly number[] = [],
): SwitchPort[] {
  const looped = loopPorts.filter((port) => !cabled.map(String).includes(`${port}`));
  return [...cabled, ...looped].map((port) => switchPortOf(settings, port));
}

function setting(table: string, name: string, columns: readonly string[]): string[][] {
  return columns.length === 0 ? [] : [['set', table, name, ...columns]];
}

function restoring({ name, bridge, columns, looseNumber }: SavedPort): string[][] {
  const request = looseNumber === undefined ? [] : [`ofport_request=${looseNumber}`];
  return [
    ['add-port', bridge, name, ...columns.port],
    ...setting('Interface', name, [...columns.interface, ...request]),
  ];
}

export class PicosCommands {
  readonly uptime = 'cat /proc/uptime';
  readonly version: string;
  readonly inventory: string;
  readonly namesInUse: string;

  readonly mirroredPorts: string;
  private readonly mark: string;

  constructor(
    private readonly settings: Pica8Settings,
    runId = randomBytes(6).toString('hex'),
  ) {
    this.mark = `switchproof-${runId}`;
    this.version = commandLine([settings.versionPath ?? 'version']);
    this.inventory = this.tool('ovs-invctl', 'show-switch-inventory');
    this.namesInUse = this.vsctl(['--columns=name', 'list', 'Interface']);
    this.mirroredPorts = this.vsctl(['list', 'Mirror']);
  }

  /** `hostAddress` is this host's, as the switch reaches it. */
  bridge(ports: readonly SwitchPort[], hostAddress: string): Change {
    const { bridge, datapathType, interfaceType, dials, controlPort } = this.settings;
    const controller =
      dials === 'switch'
        ? `tcp:${formatAddress({ host: hostAddress, port: controlPort })}`
        : `ptcp:${controlPort}${hostAddress.includes(':') ? ':[::]' : ''}`;
    const redial = this.vsctl(['set', 'Controller', bridge, `max_backoff=${REDIAL_MS}`]);
    // Secure from its first moment, since a bridge that floods would storm through a loop cable.
    const columns = [
      `datapath_type=${datapathType}`,
      'fail_mode=secure',
      'protocols=OpenFlow10,OpenFlow13',
      'other_config:disable-in-band=true',
      `${OWNER_COLUMN}=${this.mark}`,
    ];
    const addPort = ({ name, number, options }: SwitchPort): string =>
      this.vsctl(
        ['add-port', bridge, name, 'vlan_mode=trunk', 'tag=1'],
        [
          ...['set', 'Interface', name, `type=${interfaceType}`, ...options],
          ...(number === undefined ? [] : [`ofport_request=${number}`]),
        ],
      );
    return {
      what: `the bridge ${bridge}`,
      commands: [
        this.vsctl(['add-br', bridge], ['set', 'Bridge', bridge, ...columns]),
        ...ports.map(addPort),
        this.vsctl(['set-controller', bridge, controller]),
        ...(dials === 'switch' ? [redial] : []),
      ],
      ...this.undoIfOurs(['--if-exists', 'del-br', bridge]),
    };
  }

  /** They print the port's bridge, and its two rows. */
  describePort(name: string): [string, string, string] {
    return [
      this.vsctl(['port-to-br', name]),
      this.vsctl(['list', 'Port', name]),
      this.vsctl(['list', 'Interface', name]),
    ];
  }

  /** Has the switch check that it would take the port's settings back, and changes nothing. */
  rehearsal({ name, columns }: SavedPort): string {
    const sets = [
      ...setting('Port', name, columns.port),
      ...setting('Interface', name, columns.interface),
    ];
    return this.vsctlWith(['--dry-run'], [['get', 'Port', name, 'name'], ...sets]);
  }

  /** The port goes back only if its bridge is still there, and no other has it by then. */
  removal(saved: SavedPort): Change[] {
    const { name, bridge, looseNumber } = saved;
    const what = `the removal of ${name} from ${bridge}`;
    const get = (...words: string[]): string[] => ['--if-exists', 'get', ...words];
    const removal = {
      what,
      commands: [this.vsctl(['del-port', name])],
      undo: [
        this.vsctl(get('Bridge', bridge, 'name'), get('Port', name, 'name')),
        this.vsctl(...restoring(saved)),
      ],
      ifAnswer: bridge,
    };
    if (looseNumber === undefined) return [removal];
    // A port keeps its number when the request for it is withdrawn.
    const undo = [
      this.vsctl(get('Interface', name, 'ofport_request')),
      this.vsctl(['clear', 'Interface', name, 'ofport_request']),
    ];
    return [{ what, commands: [], undo, ifAnswer: looseNumber }, removal];
  }

  /** Prints the datapath id and then each port's number, one a line. */
  readBack(ports: readonly SwitchPort[]): string {
    return this.vsctl(
      ['get', 'Bridge', this.settings.bridge, 'datapath_id'],
      ...ports.map(({ name }) => ['get', 'Interface', name, 'ofport']),
    );
  }

  ifIndexes(ports: readonly SwitchPort[]): string {
    return this.vsctl(...ports.map(({ name }) => ['get', 'Interface', name, 'ifindex']));
  }

  sflow(
    wanted: Record<Exclude<keyof SflowSettings, 'ports'>, number | string>,
    hostAddress: string,
  ): Change {
    const { bridge, sflowAgent, sflowPort } = this.settings;
    const columns = [
      `agent=${sflowAgent}`,
      `targets="${formatAddress({ host: hostAddress, port: sflowPort })}"`,
      `header=${wanted.headerBytes}`,
      `sampling=${wanted.period}`,
      `polling=${wanted.pollingSeconds}`,
    ];
    const create = ['--id=@s', 'create', 'sFlow', ...columns];
    return {
      what: SFLOW,
      commands: [this.vsctl(create, ['set', 'Bridge', bridge, 'sflow=@s'])],
      partOf: `the bridge ${bridge}`,
      ...this.undoIfOurs(['--if-exists', 'clear', 'Bridge', bridge, 'sflow']),
    };
  }

  diagnostics(): string[] {
    const dumps = ['show', 'dump-flows', 'dump-meters', 'meter-stats', 'dump-ports'];
    return [
      // PicOS's ovs-ofctl speaks OpenFlow 1.4 unless it is told otherwise.
      ...dumps.map((dump) =>
        this.tool('ovs-ofctl', '-O', 'OpenFlow13', dump, this.settings.bridge),
      ),
      this.vsctl(['show']),
      this.tool('ovs-appctl', 'pica/show'),
    ];
  }

  private undoIfOurs(command: string[]): Pick<Change, 'undo' | 'ifAnswer'> {
    const question = ['--if-exists', 'get', 'Bridge', this.settings.bridge, OWNER_COLUMN];
    return { undo: [this.vsctl(question), this.vsctl(command)], ifAnswer: this.mark };
  }

  private tool(name: string, ...args: string[]): string {
    return commandLine([`${this.settings.toolsFolder.replace(/\/$/, '')}/${name}`, ...args]);
  }

  private vsctl(...commands: string[][]): string {
    return this.vsctlWith([], commands);
  }

  /** One transaction. It gives up before we do, so that it cannot take effect after its undo. */
  private vsctlWith(options: string[], commands: string[][]): string {
    const seconds = Math.max(1, Math.floor(0.75 * (this.settings.ssh?.timeoutSeconds ?? 20)));
    return this.tool(
      'ovs-vsctl',
      `--timeout=${seconds}`,
      ...options,
      ...commands.flatMap((one) => ['--', ...one]),
    );
  }
}
