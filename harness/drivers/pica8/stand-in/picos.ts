// The programs of the stand-in's shell, by the paths that Pica8 documents.
import { formatAddress } from '../../../system/address.js';
import { messageOf } from '../../../system/errors.js';
import { runProgram } from '../../../system/programs.js';
import { Turns } from '../../../system/turns.js';
import type { CommandResult } from '../../ssh/session.js';
import type { Database } from './database.js';
import type { Forwarding } from './forwarding.js';
import type { Machine } from './launch.js';
import { vsctl } from './vsctl.js';
import { CommandError, splitWords } from './words.js';

const OLDEST_FIRMWARE = '2.3';
const SECONDS_UP_AT_START = 3600;
const DUMPS = /^(show|dump-(flows|meters|ports)|meter-(stats|features))$/;

function versionText(firmware: string): string {
  const parts = ['Linux System', 'L2/L3', 'OVS/OF'].flatMap((part) => [
    [`${part} Version/Revision`, `${firmware}/emulated`],
    [`${part} Released Date`, '01/01/1970'],
  ]);
  const whole = [
    ['PicOS Version', firmware],
    ['Software Revision', 'emulated'],
  ];
  const isOld = firmware === OLDEST_FIRMWARE;
  const rows = [['Hardware Model', isOld ? 'P-3290' : 'P3290'], ...(isOld ? whole : parts)];
  const lines = rows.map(
    ([label = '', value = '']) => `${label.padEnd(isOld ? 26 : 30)}: ${value}`,
  );
  return ['A stand-in for PicOS', '='.repeat(35), ...lines, ''].join('\n');
}

function only(args: readonly string[], expected: string): void {
  if (args.join(' ') !== expected) throw new CommandError(`cannot do "${args.join(' ')}"`);
}

export class Picos {
  private database: Database = {};
  private bootedAtMs = performance.now() - SECONDS_UP_AT_START * 1000;
  private readonly turns = new Turns();

  constructor(
    private readonly machine: Machine,
    private readonly forwarding: Forwarding,
  ) {}

  configuration(): string {
    const sorted = (_: string, value: unknown): unknown =>
      value instanceof Object
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)))
        : value;
    return JSON.stringify(this.database, sorted, 2);
  }

  /** One command at a time, as the database takes one transaction at a time. */
  exec(line: string): Promise<CommandResult> {
    return this.turns.take(() => this.attempt(line));
  }

  private async attempt(line: string): Promise<CommandResult> {
    let name = '';
    try {
      const [program = '', ...args] = splitWords(line);
      name = `${program.replace(/.*\//, '')}: `;
      return { status: 0, stdout: await this.run(program, args), stderr: '' };
    } catch (error) {
      const status = error instanceof CommandError ? error.status : 1;
      return { status, stdout: '', stderr: `${name}${messageOf(error)}\n` };
    }
  }

  private async run(program: string, args: readonly string[]): Promise<string> {
    const { firmware } = this.machine;
    switch (program) {
      case 'version':
        return versionText(firmware);
      case 'cat':
        only(args, '/proc/uptime');
        return `${((performance.now() - this.bootedAtMs) / 1000).toFixed(2)} 0.00\n`;
      case 'sudo':
        only(args, 'reboot');
        return this.reboot();
      case '/ovs/bin/ovs-vsctl':
        return this.transact(args);
      case '/ovs/bin/ovs-ofctl':
        return this.ofctl(args);
      case '/ovs/bin/ovs-appctl':
        return this.appctl(args);
      case '/ovs/bin/ovs-invctl':
        if (firmware === OLDEST_FIRMWARE) break;
        only(args, 'show-switch-inventory');
        // Pica8's documentation has the inventory wait for a bridge with ports.
        if (Object.values(this.database).every(({ ports }) => Object.keys(ports).length === 0))
          return '';
        return 'model: "P3290"\nvendor_name: "Pica8"\nserial_number: "EMULATED0008"\n';
    }
    throw new CommandError('command not found', 127);
  }

  private async transact(args: readonly string[]): Promise<string> {
    const [database, printed] = vsctl(this.database, args);
    this.database = database;
    await this.forwarding.follow(database);
    return printed;
  }

  /** The database outlives a reboot, and the flows do not. */
  private async reboot(): Promise<string> {
    this.bootedAtMs = performance.now();
    await this.forwarding.run();
    await this.forwarding.follow(this.database);
    return '';
  }

  private async appctl(args: readonly string[]): Promise<string> {
    if (args.join(' ') === 'bridge/reconnect') {
      await this.forwarding.reconnect();
      return '';
    }
    only(args, 'pica/show');
    return `Emulated ports with a cable: ${this.machine.cables.map(({ port }) => port).join(' ')}\n`;
  }

  /** The host's own ovs-ofctl does the printing. */
  private async ofctl([
    option,
    version,
    dump = '',
    bridge = '',
    ...rest
  ]: readonly string[]): Promise<string> {
    if (option !== '-O' || version !== 'OpenFlow13')
      throw new CommandError('version negotiation failed');
    if (!DUMPS.test(dump) || rest.length > 0) throw new CommandError(`cannot do "${dump}"`);
    const address = Object.hasOwn(this.database, bridge) && this.forwarding.localAddress();
    if (!address) throw new CommandError(`${bridge} is not a bridge or a socket`);
    return runProgram('ovs-ofctl', [option, version, dump, `tcp:${formatAddress(address)}`]);
  }
}
