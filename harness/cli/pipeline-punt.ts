import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { ReservedGroup } from '../openflow/reserved.js';
import { flowMessage, groupMessage } from '../openflow/rules.js';
import { formatFlow, formatGroup } from '../openflow/text/print.js';
import { ARP_TABLES, type ArpOptions, arpPipeline } from '../pipelines/punt/arp.js';
import { parsePuntConfig } from '../pipelines/punt/opendaylight-config.js';
import {
  DEFAULT_PUNT_TIMEOUTS,
  EXAMPLE_VPN_ID,
  MAX_PUNT_TIMEOUT_SECONDS,
  MAX_TABLE,
  MAX_VPN_ID,
  type PuntPipeline,
  type PuntTimeouts,
} from '../pipelines/punt/pipeline.js';
import { SNAT_TABLE, snatPipeline } from '../pipelines/punt/snat.js';
import { SUBNET_ROUTE_TABLE, subnetRoutePipeline } from '../pipelines/punt/subnet-route.js';
import { InputError } from '../system/errors.js';
import { readTextFile } from '../system/text-file.js';
import { collect, wholeNumberFrom } from './arguments.js';

const PIPELINES = ['subnet-route', 'arp', 'snat'] as const;
const TABLES: readonly number[] = [SUBNET_ROUTE_TABLE, SNAT_TABLE, ...Object.values(ARP_TABLES)];

type PipelineName = (typeof PIPELINES)[number];

interface PuntOptions {
  subnetRoutePuntTimeout?: number;
  arpPuntTimeout?: number;
  snatPuntTimeout?: number;
  config?: string[];
  arpForm: ArpOptions['form'];
  vpnId?: number[];
  subnet?: string[];
  groupId?: number;
  table?: Map<number, number>;
  only?: 'flows' | 'groups';
}

function timeoutsIn(paths: readonly string[]): Partial<PuntTimeouts> {
  const timeouts: Partial<PuntTimeouts> = {};
  for (const path of new Set(paths)) {
    const found = parsePuntConfig(readTextFile(path), path);
    const repeated = Object.keys(found).find((name) => name in timeouts);
    if (repeated) throw new InputError(`${path}: an earlier file has already set ${repeated}.`);
    Object.assign(timeouts, found);
  }
  return timeouts;
}

function build(options: PuntOptions): Record<PipelineName, PuntPipeline<never>> {
  const { vpnId: vpnIds, subnet: subnets, groupId, arpForm: form } = options;
  const configured = timeoutsIn(options.config ?? []);
  const moved = (table: number): number => options.table?.get(table) ?? table;
  const shared = TABLES.map(moved).find((table, index, all) => all.indexOf(table) < index);
  if (shared !== undefined) throw new InputError(`--table gives two jobs to table ${shared}.`);
  return {
    'subnet-route': subnetRoutePipeline({
      table: moved(SUBNET_ROUTE_TABLE),
      timeoutSeconds: options.subnetRoutePuntTimeout ?? configured['subnet-route-punt-timeout'],
      vpnIds,
      subnets,
    }),
    arp: arpPipeline({
      tables: Object.fromEntries(
        Object.entries(ARP_TABLES).map(([job, table]) => [job, moved(table)]),
      ),
      timeoutSeconds: options.arpPuntTimeout ?? configured['arp-punt-timeout'],
      form,
      groupId,
    }),
    snat: snatPipeline({
      table: moved(SNAT_TABLE),
      timeoutSeconds: options.snatPuntTimeout ?? configured['snat-punt-timeout'],
      vpnIds,
    }),
  };
}

function linesOf(names: readonly PipelineName[], options: PuntOptions): string[] {
  const all = build(options);
  const chosen = PIPELINES.filter((name) => names.length === 0 || names.includes(name)).map(
    (name) => all[name],
  );
  const groups = chosen.flatMap((one) => one.groups).map((one) => formatGroup(groupMessage(one)));
  const flows = chosen.flatMap((one) => one.flows).map((one) => formatFlow(flowMessage(one)));
  if (options.only) return { flows, groups }[options.only];
  return [...groups.map((text) => `group add ${text}`), ...flows.map((text) => `flow add ${text}`)];
}

function printPipelines(names: PipelineName[], options: PuntOptions): void {
  try {
    for (const line of linesOf(names, options)) console.log(line);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`${error.message}.`) : error;
  }
}

function collectVpnIds(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...collect(text, []).map((id) => wholeNumberFrom(0, MAX_VPN_ID)(id))];
}

function collectTables(text: string, earlier = new Map<number, number>()): Map<number, number> {
  const moves = collect(text, []).map((pair): [number, number] => {
    const [, from, to = ''] = /^(\d+)=(.*)$/.exec(pair) ?? [];
    if (TABLES.includes(Number(from))) return [Number(from), wholeNumberFrom(0, MAX_TABLE)(to)];
    throw new InvalidArgumentError(`It must be OLD=NEW, where OLD is one of ${TABLES.join(', ')}.`);
  });
  return new Map([...earlier, ...moves]);
}

export function addPuntPipelineCommand(pipeline: Command): void {
  const punt = pipeline
    .command('punt')
    .description('print the controller punt protection pipelines, as a file for `ovs-ofctl bundle`')
    .addArgument(new Argument('[pipelines...]', 'all three unless named').choices(PIPELINES));
  for (const [name, seconds] of Object.entries(DEFAULT_PUNT_TIMEOUTS)) {
    const help = `0 turns learning off (default: ${seconds})`;
    punt.option(`--${name} <seconds>`, help, wholeNumberFrom(0, MAX_PUNT_TIMEOUT_SECONDS));
  }
  punt
    .option('--config <files...>', "take the timeouts from OpenDaylight's XML files")
    .addOption(
      new Option('--arp-form <form>', '"corrected" limits replies too')
        .choices(['printed', 'corrected'])
        .default('printed'),
    )
    .option('--vpn-id <id>', `may be repeated (default: ${EXAMPLE_VPN_ID})`, collectVpnIds)
    .option(
      '--subnet <prefix>',
      'drop its broadcast address; may be repeated',
      (text, earlier?: string[]) => collect(text, earlier ?? []),
    )
    .option('--group-id <id>', "the ARP pipeline's group", wholeNumberFrom(0, ReservedGroup.max))
    .option('--table <old=new>', 'renumber a table; may be repeated', collectTables)
    .addOption(
      new Option('--only <kind>', 'print a file for add-flows or add-groups').choices([
        'flows',
        'groups',
      ]),
    )
    .addHelpText(
      'after',
      '\nExample:\n  switchproof pipeline punt --arp-punt-timeout 2 | ovs-ofctl -O OpenFlow13 bundle br0 -',
    )
    .action(printPipelines);
}
