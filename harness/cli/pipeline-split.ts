import { type Command, InvalidArgumentError, Option } from 'commander';
import { flowMessage, meterMessage } from '../openflow/rules.js';
import { formatFlow, formatMeter } from '../openflow/text/print.js';
import { EthType } from '../packet/headers.js';
import type { LoopCable, Split, SplitLayout, SplitPart } from '../pipelines/split/request.js';
import { splitTraffic } from '../pipelines/split/splitter.js';
import { kbpsOf, wholeNumberFrom } from './arguments.js';
import { bridgeName, loopCable, numberList, ofctlLine } from './pipeline-arguments.js';

interface SplitOptions {
  in: number;
  dialect: Split['dialect'];
  cable?: LoopCable[];
  tables?: number[];
  layout?: SplitLayout;
  maxMeters?: number;
  firstMeter?: number;
  dscp?: number;
  labels?: number[];
  keepLabels?: boolean;
  ipv6?: boolean;
  burstMs?: number;
  priority?: number;
  only?: 'meters' | 'flows';
  bridge?: string;
}

const EXAMPLES = `
Examples:
  switchproof pipeline split --in 1 30M:2 70M:3
  switchproof pipeline split --in 1 20M:2 20M:3 20M:4 20M:2 20M:4 \\
      --dialect absolute --cable 28:29 --cable 30:31 --keep-labels --bridge br0`;

const anyWhole = wholeNumberFrom(0, 2 ** 32 - 1);

function addPart(text: string, earlier: SplitPart[] = []): SplitPart[] {
  const [, rate = '', port] = /^(.*):(\d+)$/.exec(text.trim()) ?? [];
  const kbps = kbpsOf(rate);
  if (kbps === undefined)
    throw new InvalidArgumentError('A part is RATE:PORT, such as 500:2 for kbit/s, or 20M:2.');
  return [...earlier, { kbps, port: Number(port) }];
}

function addCable(text: string, earlier: LoopCable[] = []): LoopCable[] {
  return [...earlier, loopCable(text)];
}

function splitFor(parts: SplitPart[], options: SplitOptions): Split {
  const {
    dialect,
    cable: cables,
    maxMeters,
    dscp,
    labels,
    keepLabels,
    priority,
    burstMs,
  } = options;
  // Someone who names cables wants them used, and should hear if they are too few.
  const { tables = cables ? [0] : numberList('0-254'), layout } = options;
  const match = { ethType: options.ipv6 ? EthType.ipv6 : EthType.ipv4 };
  const traffic = { inPort: options.in, match, dscp, labels, keepLabels };
  const meters = { firstMeterId: options.firstMeter, burstSeconds: burstMs && burstMs / 1000 };
  return splitTraffic(
    { ...traffic, ...meters, parts, layout, priority },
    { dialect, tables, cables, maxMeters },
  );
}

function printSplit(parts: SplitPart[], options: SplitOptions): void {
  const { only, bridge } = options;
  const { meters, flows } = splitFor(parts, options);
  const line = (command: string, text: string): string => ofctlLine(bridge, command, text);
  const lines = {
    meters: meters.map((meter) => line('add-meter', formatMeter(meterMessage(meter.id, meter)))),
    flows: flows.map((flow) => line('add-flow', formatFlow(flowMessage(flow)))),
  };
  console.log((only ? lines[only] : [...lines.meters, ...lines.flows]).join('\n'));
}

export function addSplitPipelineCommand(pipeline: Command): void {
  const choice = (flags: string, meaning: string, ...choices: string[]): Option =>
    new Option(flags, meaning).choices(choices);
  pipeline
    .command('split')
    .description('print the meters and flows that split traffic among ports by rate')
    .argument('<parts...>', 'RATE:PORT, in kbit/s or with M or G; the last takes the rest', addPart)
    .requiredOption('--in <port>', 'where the traffic comes in', anyWhole)
    .addOption(
      choice('--dialect <name>', 'how the switch remarks', 'precedence', 'absolute').default(
        'precedence',
      ),
    )
    .option('--cable <out:back>', 'a loop cable between two ports; may be repeated', addCable)
    .option('--tables <list>', 'usable tables (default: 0-254, or 0 with cables)', numberList)
    .addOption(choice('--layout <name>', 'insist on one', 'cables', 'tables'))
    .option('--max-meters <count>', 'how many meters the switch has', anyWhole)
    .option('--first-meter <id>', 'the first meter id to use (default: 1)', anyWhole)
    .option('--dscp <value>', 'the DSCP of the traffic (default: 0)', anyWhole)
    .option('--labels <list>', 'a DSCP for each part (default: 0,8,10,12,...)', numberList)
    .option('--keep-labels', 'do not restore the DSCP on the way out')
    .option('--ipv6', 'split IPv6, not IPv4')
    .option('--burst-ms <time>', "each bucket's size, as a time at its rate", anyWhole)
    .option('--priority <number>', 'of the flows', anyWhole)
    .addOption(choice('--only <kind>', 'print only these', 'meters', 'flows'))
    .option('--bridge <name>', 'print whole ovs-ofctl commands for this switch', bridgeName)
    .addHelpText('after', EXAMPLES)
    .action(printSplit);
}
