// What the first table will not match. The first ProCurves take only IPv4, with no MAC address.
import type { Channel } from '../openflow/channel.js';
import type { MatchSpec } from '../openflow/match.js';
import { flowMessage } from '../openflow/rules.js';
import { EthType } from '../packet/headers.js';
import type { Finding } from '../report/record.js';
import { type RigFrame, signalFrame } from '../traffic/cable.js';
import { RIG_COOKIE } from './cookies.js';

/** For each kind of match that the table refuses, its error. Empty for a table that takes all. */
export type TableLimits = Partial<Record<keyof typeof IN_WORDS, string>>;

const IN_WORDS = {
  portAlone: 'a port without an EtherType',
  ethDst: 'a destination MAC address',
  ethSrc: 'a source MAC address',
  otherTypes: 'other frames than IPv4',
};

const IPV4 = { ethType: EthType.ipv4 };

/** Tries each kind with a flow of the lowest priority, and removes them again. */
export async function findTableLimits(
  channel: Channel,
  table: number,
  inPort: number,
): Promise<TableLimits> {
  const { ethDst } = signalFrame(0);
  const tried: [keyof TableLimits | 'plain', MatchSpec][] = [
    ['plain', { inPort, ...IPV4 }],
    ['portAlone', { inPort }],
    ['ethDst', { ethDst }],
    ['ethSrc', { inPort, ethSrc: ethDst }],
    ['otherTypes', { inPort, ethType: EthType.ipv6 }],
  ];
  const flows = tried.map(([, match]) => ({ table, priority: 1, cookie: RIG_COOKIE, match }));
  const [plain, ...refusals] = await channel.attempt(flows.map((flow) => flowMessage(flow)));
  await channel.attempt(flows.map((flow) => flowMessage(flow, 'deleteStrict')));
  // A table that refuses the plainest flow is the wrong table, or full.
  if (plain) return {};
  return Object.fromEntries(
    tried
      .slice(1)
      .flatMap(([kind], index) => (refusals[index] ? [[kind, refusals[index].error]] : [])),
  );
}

/** The match, narrowed to IPv4 if the table takes it only so. */
export function fittedTo({ portAlone }: TableLimits, match: MatchSpec): MatchSpec {
  const needsType =
    portAlone !== undefined && match.inPort !== undefined && match.ethType === undefined;
  return needsType ? { ...match, ...IPV4 } : match;
}

export function matchOfRigFrame(
  { ethDst, ipSrc, ipDst }: RigFrame,
  limits: TableLimits,
): MatchSpec {
  return limits.ethDst === undefined ? { ethDst } : { ...IPV4, ipv4Src: ipSrc, ipv4Dst: ipDst };
}

export function limitsFinding(limits: TableLimits): Finding {
  const errors = new Map(Object.entries(limits));
  const refused = Object.entries(IN_WORDS).flatMap(([kind, words]) =>
    errors.has(kind) ? `${words} (${errors.get(kind) ?? ''})` : [],
  );
  return {
    key: 'table.limits',
    name: 'The table cannot match',
    value: refused.join(', '),
    data: { ...limits },
  };
}
