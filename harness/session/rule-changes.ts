// OpenFlow changes in the undo log. Its entries are what the run found, and its notes what the run added.
import { BATCH, type Channel } from '../openflow/channel.js';
import { decodeMessage, encodeMessage, type Envelope } from '../openflow/codec.js';
import { ReservedMeter } from '../openflow/reserved.js';
import { meterDeletion } from '../openflow/rules.js';
import { formatMessage } from '../openflow/text/print.js';
import type { Message } from '../openflow/v13/messages.js';
import { OPENFLOW_10, supportedVersions } from '../openflow/versions.js';
import { type UndoEntry, userUndoFolder } from '../system/undo-log-file.js';
import { UndoLog } from '../system/undo-log.js';
import { CASE_COOKIE, deletionOfFlows, OWNER_MASK, tablesTaughtBy } from './cookies.js';
import { hasHarnessCookie, isRule, placeOf, removalOf, type Rule } from './switch-rules.js';

/** The message that takes a change back, and the version of the connection that it needs. */
export interface Reversal {
  message: Message;
  version: number;
}

export type RuleLog = UndoLog<Reversal>;

/** Hardware reports a rate as it has rounded it. */
const RATE_ROUNDING = 0.05;
/** Beyond this many, one request for all meters stands in for one each, where that is safe. */
const MANY_METERS = 1000;
/** Starts the place of a message that undoes a vendor's change. Its bytes follow. */
const OWED = 'owed ';

/** Enough to tell the run's rule from one that somebody has put in the same place since. */
function marksOf(rule: Rule): string[] {
  if (rule.type === 'flowMod') return [`0x${rule.cookie.toString(16)}`];
  if (rule.type === 'groupMod') return [`${rule.groupType}/${rule.buckets.length}`];
  return rule.bands.map((band) => ('rate' in band ? `${band.rate}` : band.type));
}

function areAlike(marks: readonly string[], others: readonly string[]): boolean {
  const isNear = (one: string, other = ''): boolean =>
    one === other ||
    (/^\d+$/.test(one) && Math.abs(Number(other) / Number(one) - 1) <= RATE_ROUNDING);
  return (
    marks.length === others.length &&
    marks.every((mark) => others.some((other) => isNear(mark, other)))
  );
}

const decodeHex = (hex: string): Envelope => decodeMessage(Buffer.from(hex, 'hex'));

/** Without the key of a datapath, for a switch that ends with the run. */
export function openRuleLog(datapathKey?: string): Promise<RuleLog> {
  if (datapathKey === undefined) return UndoLog.open({ identity: '' });
  const place = { folder: userUndoFolder(), key: datapathKey.replaceAll(' ', '-') };
  return UndoLog.open({ place, identity: datapathKey });
}

/** Starts the log with the messages that make the switch as it was found. */
export function noteFound(log: RuleLog, found: readonly Message[], version: number): void {
  const entryOf = (message: Message): UndoEntry => ({
    what: formatMessage(message),
    undo: [encodeMessage(message, 0, version).toString('hex')],
  });
  log.reset(found.map(entryOf));
}

/** None if no run has the switch. */
export function foundIn(log: RuleLog): Envelope[] {
  return log.entries.map(({ undo }) => decodeHex(undo.join('')));
}

/** In OpenFlow 1.0, a modify request that finds no flow adds one. */
function mayAdd(rule: Rule, version: number): boolean {
  if (rule.command === 'add') return true;
  if (rule.command !== 'modify' && rule.command !== 'modifyStrict') return false;
  return rule.type !== 'flowMod' || (version === OPENFLOW_10 && rule.cookieMask === 0n);
}

/** The rule's own table and those that it teaches, if it is a flow with a case's cookie. */
function tablesFilledBy(rule: Rule): number[] {
  const isOfCase = rule.type === 'flowMod' && (rule.cookie & OWNER_MASK) === CASE_COOKIE;
  return isOfCase ? [rule.tableId, ...tablesTaughtBy(rule)] : [];
}

/** Flows with a case's cookie go table by table, and need no note each. */
const tablePlace = (table: number, version: number): string =>
  `table ${table} in version ${version}`;

export const owedPlace = (hex: string): string => OWED + hex;

/** Under which names the log has what this message may add. */
export function placesChangedBy(message: Message, version: number): string[] {
  if (!isRule(message) || !mayAdd(message, version)) return [];
  if (!hasHarnessCookie(message)) return [placeOf(message)];
  return tablesFilledBy(message).map((table) => tablePlace(table, version));
}

/** Call it before the switch hears of the rule, so that nothing is missed if the answer never comes. */
export function noteChange(
  log: RuleLog,
  rule: Rule,
  version: number,
  foreignMeters: readonly number[],
): void {
  if (!mayAdd(rule, version)) return;
  for (const table of tablesFilledBy(rule))
    log.note(tablePlace(table, version), '', {
      message: deletionOfFlows(table, CASE_COOKIE),
      version,
    });
  if (hasHarnessCookie(rule)) return;
  const place = placeOf(rule);
  // What was there before stays until the run ends, and is then put back as it was.
  const wasThere =
    rule.type === 'meterMod'
      ? rule.meterId === ReservedMeter.all || foreignMeters.includes(rule.meterId)
      : rule.type === 'groupMod' && rule.command === 'modify' && !log.notes.get(place)?.undo;
  const reversal = wasThere ? undefined : { message: removalOf(rule, version), version };
  log.note(place, marksOf(rule).join(' '), reversal);
}

/** For a change that the harness cannot read, such as a vendor's. */
export function noteOwed(log: RuleLog, hex: string): void {
  log.note(owedPlace(hex), '', decodeHex(hex));
}

/** The latest comes first. */
export function owedIn(log: RuleLog): Envelope[] {
  const places = [...log.notes.keys()].filter((place) => place.startsWith(OWED));
  return places.reverse().map((place) => decodeHex(place.slice(OWED.length)));
}

/** Whether a rule on the switch is one that the run added. */
export function isAddition(log: RuleLog, rule: Rule): boolean {
  const noted = [...(log.notes.get(placeOf(rule))?.marks ?? [])];
  return (
    hasHarnessCookie(rule) ||
    noted.some((marks) => areAlike(marks.split(' ').filter(Boolean), marksOf(rule)))
  );
}

/** Flows go before the groups and meters that they use. What is owed goes last, the latest first. */
function inOrder(due: readonly [string, Message][], hasForeignMeters: boolean): Message[] {
  const of = (kind: string): Message[] =>
    due.flatMap(([place, message]) => (place.startsWith(kind) ? [message] : []));
  let meters = of('meter ');
  if (meters.length > MANY_METERS && !hasForeignMeters) {
    const virtual = meters.filter((one) => 'meterId' in one && one.meterId > ReservedMeter.max);
    meters = [meterDeletion(ReservedMeter.all), ...virtual];
  }
  return [...of('table '), ...of('flow '), ...of('group '), ...meters, ...of(OWED).reverse()];
}

export interface UndoScope {
  /** Default: every note. */
  includes?: (place: string) => boolean;
  hasForeignMeters?: boolean;
  /** Asked only if a change was made over that version. */
  channelFor(version: number): Channel | Promise<Channel>;
}

/** Takes back what this process has noted. A refusal here means that the thing was never there. */
export async function undoNotes(log: RuleLog, scope: UndoScope): Promise<void> {
  for (const version of supportedVersions) {
    const due = [...log.notes].flatMap(([place, { undo }]): [string, Message][] =>
      undo?.version === version && (scope.includes?.(place) ?? true) ? [[place, undo.message]] : [],
    );
    if (due.length === 0) continue;
    const channel = await scope.channelFor(version);
    const messages = inOrder(due, scope.hasForeignMeters === true);
    for (let start = 0; start < messages.length; start += BATCH)
      await channel.attempt(messages.slice(start, start + BATCH));
    // Only now: a deletion that is lost with the connection must leave its note.
    log.forget(due.map(([place]) => place));
  }
}
