// The flows, groups and meters on a switch, each as the message that would add it.
import { BATCH, type Channel, Refusal } from '../openflow/channel.js';
import { ALL_ONES_64, ALL_TABLES, ReservedMeter } from '../openflow/reserved.js';
import { flowMessage, flowStatsQuery, meterDeletion } from '../openflow/rules.js';
import { matchTerms } from '../openflow/text/print-match.js';
import { formatMessage } from '../openflow/text/print.js';
import type { FlowStats } from '../openflow/v13/flows.js';
import type { Message, MessageOf } from '../openflow/v13/messages.js';
import type { MeterConfig } from '../openflow/v13/meters.js';
import { Inexpressible, OPENFLOW_10 } from '../openflow/versions.js';
import { CASE_COOKIE, OWNER_MASK, RIG_COOKIE } from './cookies.js';

export type Rule = MessageOf<'flowMod'> | MessageOf<'groupMod'> | MessageOf<'meterMod'>;

export function isRule(message: Message): message is Rule {
  return ['flowMod', 'groupMod', 'meterMod'].includes(message.type);
}

/** Two rules in one place cannot both be on a switch. */
export function placeOf(rule: Rule): string {
  if (rule.type === 'meterMod') return `meter ${rule.meterId}`;
  if (rule.type === 'groupMod') return `group ${rule.groupId}`;
  return `flow ${rule.tableId} ${rule.priority} ${matchTerms(rule.match).sort().join(',')}`;
}

export function hasHarnessCookie(rule: Rule): boolean {
  return rule.type === 'flowMod' && [CASE_COOKIE, RIG_COOKIE].includes(rule.cookie & OWNER_MASK);
}

/** A table-miss entry, a standalone switch's NORMAL flow, or the way from table 0 to the first usable one. */
export function isSwitchsOwn(rule: Rule, tables: readonly number[]): boolean {
  if (rule.type !== 'flowMod' || rule.match.length > 0) return false;
  const onlyLeadsOn = rule.instructions.every(({ type }) => type === 'gotoTable');
  return rule.priority === 0 || (rule.tableId < (tables[0] ?? 0) && onlyLeadsOn);
}

/** Such as "2 flows and 1 meter". */
export function countRules(rules: readonly Rule[]): string {
  const counts = (['flow', 'group', 'meter'] as const).flatMap((kind) => {
    const { length } = rules.filter(({ type }) => type === `${kind}Mod`);
    return length === 0 ? [] : [`${length} ${kind}${length === 1 ? '' : 's'}`];
  });
  return new Intl.ListFormat('en-GB').format(counts);
}

const MOST_LISTED = 10;

export function listRules(rules: readonly Rule[]): string {
  const lines = rules.slice(0, MOST_LISTED).map((rule) =>
    formatMessage(rule)
      .replace(/^add-\w+ /, '')
      .slice(0, 200),
  );
  if (rules.length > MOST_LISTED) lines.push(`and ${rules.length - MOST_LISTED} more`);
  return lines.map((line) => `\n  ${line}`).join('');
}

/** A switch that refuses the question, or whose version lacks it, has none. */
async function orNone<T>(answer: () => Promise<{ entries: T[] }>): Promise<T[]> {
  try {
    return (await answer()).entries;
  } catch (error) {
    if (error instanceof Refusal || error instanceof Inexpressible) return [];
    throw error;
  }
}

async function readFlows(channel: Channel, tables: readonly number[]): Promise<FlowStats[]> {
  const flowsIn = async (tableId: number): Promise<FlowStats[]> =>
    (await channel.query(flowStatsQuery({ tableId }))).entries;
  try {
    return await flowsIn(ALL_TABLES);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const flows: FlowStats[][] = [];
    for (const table of tables) flows.push(await flowsIn(table));
    return flows.flat();
  }
}

export async function readMeters(channel: Channel): Promise<MeterConfig[]> {
  const meters = [
    ...(await orNone(() => channel.query({ type: 'meterConfig', meterId: ReservedMeter.all }))),
    ...(await orNone(() =>
      channel.query({ type: 'meterConfig', meterId: ReservedMeter.controller }),
    )),
  ];
  return [...new Map(meters.map((meter) => [meter.meterId, meter])).values()];
}

/** In an order in which they can be added: meters, groups, flows. */
export async function readRules(channel: Channel, tables: readonly number[]): Promise<Rule[]> {
  const meters = await readMeters(channel);
  const groups = await orNone(() => channel.query({ type: 'groupDescription' }));
  const flows = await readFlows(channel, tables);
  return [
    ...meters.map((meter): Rule => ({ type: 'meterMod', command: 'add', ...meter })),
    ...groups.map((group): Rule => ({ type: 'groupMod', command: 'add', ...group })),
    ...flows.map(
      ({
        tableId,
        priority,
        cookie,
        idleTimeout,
        hardTimeout,
        flags,
        match,
        instructions,
      }): Rule => ({
        ...flowMessage({ table: tableId, priority, cookie, flags }),
        idleTimeout,
        hardTimeout,
        match,
        instructions,
      }),
    ),
  ];
}

export function removalOf(rule: Rule, version: number): Message {
  if (rule.type === 'meterMod') return meterDeletion(rule.meterId);
  if (rule.type === 'groupMod') return { ...rule, command: 'delete', buckets: [] };
  const tableId = version === OPENFLOW_10 ? 0 : rule.tableId;
  return {
    ...rule,
    command: 'deleteStrict',
    tableId,
    cookieMask: ALL_ONES_64,
    flags: [],
    instructions: [],
  };
}

/** Gives those that were refused. Groups may name each other, so these are tried while any succeeds. */
async function sendAll(
  channel: Channel,
  rules: readonly Rule[],
  messageFor: (rule: Rule) => Message,
): Promise<Rule[]> {
  const refused: Rule[] = [];
  for (let start = 0; start < rules.length; start += BATCH) {
    const batch = rules.slice(start, start + BATCH);
    const refusals = await channel.attempt(batch.map(messageFor));
    refused.push(...batch.filter((_, index) => refusals[index]));
  }
  return refused.length < rules.length ? sendAll(channel, refused, messageFor) : refused;
}

/** One by one, since a wider deletion could take a rule that the switch needs. */
export async function removeRules(channel: Channel, rules: readonly Rule[]): Promise<void> {
  await sendAll(channel, rules.toReversed(), (rule) => removalOf(rule, channel.link.version));
}

/** Gives those that were refused. */
export function addRules(channel: Channel, rules: readonly Rule[]): Promise<Rule[]> {
  return sendAll(channel, rules, (rule) => rule);
}
