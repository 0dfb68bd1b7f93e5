import { type Command, InvalidArgumentError } from 'commander';
import { nameProblem, type QuirkKind } from '../drivers/reference/names.js';
import { SFLOW_PORT } from '../packet/sflow/datagram.js';
import { lockInterfaces, superviseSwitch } from '../session/standalone-switch.js';
import { faults, type Quirk, variants } from '../switch/catalogue.js';
import { AGENT_RANGES } from '../switch/sampling/sflow-agent.js';
import { parseAddress, type TcpAddress } from '../system/address.js';
import { InputError } from '../system/errors.js';
import { pathWithSystemTools } from '../testbed/sandbox.js';
import { collect, wholeNumberFrom } from './arguments.js';

interface SwitchOptions {
  listen?: TcpAddress[];
  connect?: TcpAddress[];
  datapathId: string;
  fault: string[];
  variant: string[];
  list?: boolean;
  sflow?: TcpAddress[];
  sflowPeriod: number;
  sflowPolling: number;
}

const DEFAULT_ADDRESS = { host: '127.0.0.1', port: 6653 };

const EXAMPLES = `
Examples:
  switchproof switch veth1 veth2                     listens on 127.0.0.1:6653
  switchproof switch veth1 veth2 --connect 6633 --fault meter-fast`;

function addressFrom(
  lowestPort: number,
  defaultPort = DEFAULT_ADDRESS.port,
): (text: string, earlier?: TcpAddress[]) => TcpAddress[] {
  return (text, earlier = []) => {
    const address = parseAddress(text, {
      host: DEFAULT_ADDRESS.host,
      port: defaultPort,
      lowestPort,
    });
    if (address) return [...earlier, address];
    throw new InvalidArgumentError('It must be a port, or an address such as 127.0.0.1:6653.');
  };
}

function hexadecimalId(text: string): string {
  const digits = /^(?:0x)?([\da-f]{1,16})$/i.exec(text)?.[1];
  if (digits === undefined)
    throw new InvalidArgumentError('It must be 1 to 16 hexadecimal digits.');
  return digits;
}

function requireNames(kind: QuirkKind, names: readonly string[]): void {
  const problem = names.map((name) => nameProblem(kind, name)).find(Boolean);
  if (problem !== undefined) throw new InputError(`--${kind} ${problem}.`);
}

function printCatalogue(): void {
  const width = Math.max(...[...faults, ...variants].map(({ name }) => name.length));
  const lines = (quirks: readonly Quirk[]): string[] =>
    quirks.map(({ name, summary }) => `  ${name.padEnd(width)}  ${summary}`);
  console.log(['Faults:', ...lines(faults), 'Lawful variants:', ...lines(variants)].join('\n'));
}

async function runSwitch(interfaces: string[], options: SwitchOptions): Promise<void> {
  if (options.list) {
    printCatalogue();
    return;
  }
  requireNames('fault', options.fault);
  requireNames('variant', options.variant);
  process.env.PATH = pathWithSystemTools();
  await lockInterfaces(interfaces);
  const {
    connect = [],
    listen = connect.length > 0 ? [] : [DEFAULT_ADDRESS],
    datapathId,
  } = options;
  const quirks = [...options.fault, ...options.variant];
  const ports = interfaces.map((name, index) => ({ port: index + 1, interface: name }));
  const collector = options.sflow?.at(-1);
  const { sflowPeriod: period, sflowPolling: pollingSeconds } = options;
  const sflow = collector && { collector, period, pollingSeconds, headerBytes: 128 };
  await superviseSwitch({ ports, listen, connect, datapathId, quirks, sflow });
}

export function addSwitchCommand(program: Command): void {
  program
    .command('switch')
    .description('run the reference switch alone, until it is interrupted')
    .argument('[interfaces...]', 'spare interfaces, which become ports 1, 2 and so on')
    .option(
      '--listen <[host:]port>',
      'take controllers here (default: 127.0.0.1:6653, without --connect)',
      addressFrom(0),
    )
    .option('--connect <[host:]port>', 'dial this controller; may be repeated', addressFrom(1))
    .option('--datapath-id <hex>', 'the datapath id', hexadecimalId, '1')
    .option('--fault <name>', 'have this fault; may be repeated', collect, [])
    .option('--variant <name>', 'have this lawful variant; may be repeated', collect, [])
    .option('--sflow <[host:]port>', 'export sFlow to this collector', addressFrom(1, SFLOW_PORT))
    .option(
      '--sflow-period <n>',
      'sample one frame in this many',
      wholeNumberFrom(1, AGENT_RANGES.period.max),
      100,
    )
    .option(
      '--sflow-polling <seconds>',
      'send counters this often, or never with 0',
      wholeNumberFrom(0, AGENT_RANGES.pollingSeconds.max),
      20,
    )
    .option('--list', 'print the faults and variants')
    .addHelpText('after', EXAMPLES)
    .action(runSwitch);
}
