// What a run has put on the switch, so that it can take away that and nothing else.
import { isDeepStrictEqual } from 'node:util';
import { BATCH, type Channel } from '../openflow/channel.js';
import { encodeMessage } from '../openflow/codec.js';
import { ALL_ONES_64, ReservedMeter } from '../openflow/reserved.js';
import { flowMessage, meterDeletion } from '../openflow/rules.js';
import type { Message, MessageOf } from '../openflow/v13/messages.js';
import { OPENFLOW_10 } from '../openflow/versions.js';

/** The upper half of a cookie says whose flow it is. */
export const CASE_COOKIE = 0x73777063n << 32n;
export const RIG_COOKIE = 0x73777072n << 32n;
export const OWNER_MASK = 0xffffffffn << 32n;

/** Beyond this many, one request for all meters stands in for one each, where that is safe. */
const MANY_METERS = 1000;

/** A worker's message with such a transaction id is for the owner's ledger, and not for the switch. */
export const LedgerXid = { owe: 0xffffffff, paid: 0xfffffffe } as const;

/** Tells the owner's ledger of an undo that the worker owes, or has sent. */
export function tellOwner({ link }: Channel, news: keyof typeof LedgerXid, undo: Message): void {
  link.send(encodeMessage(undo, LedgerXid[news], link.version));
}

export function deletionOfFlows(table: number, ownerCookie: bigint): Message {
  return { ...flowMessage({ table, cookie: ownerCookie }, 'delete'), cookieMask: OWNER_MASK };
}

/** Its own, and those that it teaches flows to. */
function tablesFilledBy({ tableId, instructions }: MessageOf<'flowMod'>): number[] {
  const actions = instructions.flatMap((one) => ('actions' in one ? one.actions : []));
  return [tableId, ...actions.flatMap((action) => (action.type === 'learn' ? action.tableId : []))];
}

/** In OpenFlow 1.0, a modify request that finds no flow adds one. */
function mayAdd({ command, cookieMask }: MessageOf<'flowMod'>, version?: number): boolean {
  const isModify = command === 'modify' || command === 'modifyStrict';
  return command === 'add' || (version === OPENFLOW_10 && isModify && cookieMask === 0n);
}

export class Ledger {
  private readonly tables = new Set<number>();
  private readonly meters = new Set<number>();
  private readonly groups = new Set<number>();
  /** Deletions for flows that came with a cookie of their own. */
  private readonly singleFlows: Message[] = [];
  /** Undo what the ledger cannot read, such as a vendor's messages. The latest comes first. */
  private readonly owed: Message[] = [];
  private readonly foreignMeters: ReadonlySet<number>;

  constructor(foreignMeters: readonly number[]) {
    this.foreignMeters = new Set(foreignMeters);
  }

  get isEmpty(): boolean {
    const { tables, meters, groups, singleFlows, owed } = this;
    return tables.size + meters.size + groups.size + singleFlows.length + owed.length === 0;
  }

  owe(undo: Message): void {
    this.owed.unshift(undo);
  }

  forget(undo: Message): void {
    const index = this.owed.findIndex((one) => isDeepStrictEqual(one, undo));
    if (index >= 0) this.owed.splice(index, 1);
  }

  isMeterTaken(id: number): boolean {
    return this.meters.has(id) || this.foreignMeters.has(id);
  }

  /** Call it before sending, so that nothing is missed if the answer never comes. */
  note(message: Message, version?: number): void {
    if (message.type === 'flowMod' && mayAdd(message, version)) {
      if ((message.cookie & OWNER_MASK) === CASE_COOKIE) {
        for (const table of tablesFilledBy(message)) this.tables.add(table);
      } else if ((message.cookie & OWNER_MASK) !== RIG_COOKIE) {
        const deletion = { command: 'deleteStrict', cookieMask: ALL_ONES_64 } as const;
        this.singleFlows.push({ ...message, ...deletion, flags: [], instructions: [] });
      }
    } else if (message.type === 'meterMod') {
      const { command, meterId } = message;
      if (command === 'delete' && meterId === ReservedMeter.all) this.forgetOrdinaryMeters();
      else if (command === 'delete') this.meters.delete(meterId);
      else if (meterId !== ReservedMeter.all && !this.foreignMeters.has(meterId))
        this.meters.add(meterId);
    } else if (message.type === 'groupMod') {
      if (message.command === 'add') this.groups.add(message.groupId);
      if (message.command === 'delete') this.groups.delete(message.groupId);
    }
  }

  /** Takes it all away. A refusal here means that the thing was never there. Gives the owed messages that it sent. */
  async undo(channel: Channel): Promise<Message[]> {
    const owed = this.owed.splice(0);
    const wholesale = this.meters.size > MANY_METERS && this.foreignMeters.size === 0;
    if (wholesale) this.forgetOrdinaryMeters();
    const deletions: Message[] = [
      ...[...this.tables].map((table) => deletionOfFlows(table, CASE_COOKIE)),
      ...this.singleFlows.splice(0),
      ...[...this.groups].map((groupId): Message => ({
        type: 'groupMod',
        command: 'delete',
        groupType: 'all',
        groupId,
        buckets: [],
      })),
      ...[...(wholesale ? [ReservedMeter.all] : []), ...this.meters].map(meterDeletion),
      ...owed,
    ];
    for (const set of [this.tables, this.groups, this.meters]) set.clear();
    for (let start = 0; start < deletions.length; start += BATCH)
      await channel.attempt(deletions.slice(start, start + BATCH));
    return owed;
  }

  private forgetOrdinaryMeters(): void {
    for (const id of this.meters) if (id <= ReservedMeter.max) this.meters.delete(id);
  }
}
