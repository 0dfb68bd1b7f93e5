// A pattern is written for an empty switch with ports 1 to 3. This fits it to the one at hand.
import type { MatchField } from '../openflow/match.js';
import { ALL_TABLES, ReservedGroup, ReservedMeter, ReservedPort } from '../openflow/reserved.js';
import type { Rule } from '../openflow/ryu/v13.js';
import type { Action, Instruction } from '../openflow/v13/actions.js';
import type { MessageOf } from '../openflow/v13/messages.js';
import { CASE_COOKIE, OWNER_MASK } from '../session/cookies.js';
import { Inconclusive } from '../system/errors.js';

export interface Site {
  ports: readonly number[];
  tables: readonly number[];
  /** Ids that belong to somebody else. */
  takenMeters: readonly number[];
  takenGroups: readonly number[];
}

/** Above the rig's flow that drops what nothing matches. */
export const MISS_PRIORITY = 2;
/** Between that and the rig's flows for its markers. */
const PRIORITIES = { lowest: MISS_PRIORITY + 1, highest: 0xffee };
const RYU_PORTS = 3;

const ascending = (numbers: readonly number[]): number[] =>
  [...new Set(numbers)].sort((a, b) => a - b);

/** Leaves each where it is, as far as the range and their order allow. */
function priorityMap(written: readonly number[]): Map<number, number> {
  let below = PRIORITIES.lowest - 1;
  return new Map(
    ascending(written).map((priority, rank, { length }) => {
      below = Math.min(Math.max(priority, below + 1), PRIORITIES.highest - (length - 1 - rank));
      return [priority, below];
    }),
  );
}

/** Keeps an id unless it is taken. */
class Ids {
  private readonly given = new Map<number, number>();
  private readonly taken: Set<number>;

  constructor(taken: readonly number[]) {
    this.taken = new Set(taken);
  }

  get all(): number[] {
    return [...this.given.values()];
  }

  of(written: number): number {
    let id = this.given.get(written);
    if (id !== undefined) return id;
    if (!this.taken.has(written)) id = written;
    else for (id = 1; this.taken.has(id);) id++;
    this.taken.add(id);
    this.given.set(written, id);
    return id;
  }
}

export class Placement {
  /** The port that every frame enters by. */
  readonly input: number;
  /** How many tables the pattern needs. */
  readonly tableCount: number;
  private readonly tables: Map<number, number | undefined>;
  private readonly priorities: Map<number, number>;
  private readonly meters: Ids;
  private readonly groups: Ids;

  constructor(
    rules: readonly Rule[],
    missedTables: readonly number[],
    private readonly site: Site,
  ) {
    const flows = rules.filter((rule) => rule.type === 'flowMod');
    const jumps = flows.flatMap(({ instructions }) =>
      instructions.filter((one) => one.type === 'gotoTable'),
    );
    const named = [...flows, ...jumps].map(({ tableId }) => tableId);
    const tables = ascending([0, ...named, ...missedTables]).filter(
      (table) => table !== ALL_TABLES,
    );
    const hasRoom = tables.every((table) => table < site.tables.length);
    this.tables = new Map(
      tables.map((table, rank) => [table, site.tables[hasRoom ? table : rank]]),
    );
    this.tableCount = tables.length;
    this.priorities = priorityMap(flows.map(({ priority }) => priority));
    this.meters = new Ids(site.takenMeters);
    this.groups = new Ids(site.takenGroups);
    this.input = this.cabledPort(1);
  }

  table(written: number): number {
    return this.tables.get(written) ?? written;
  }

  /** Ryu's three are the topology's first three. A higher number is the switch's own. */
  port(written: number): number {
    return written >= 1 && written <= RYU_PORTS ? this.cabledPort(written) : written;
  }

  /** Like `port`, for one that frames are to leave by. */
  cabledPort(written: number): number {
    const { ports } = this.site;
    if (written === 0 || written >= ReservedPort.max) return written;
    const port = written <= RYU_PORTS ? ports[written - 1] : ports.find((one) => one === written);
    if (port !== undefined) return port;
    throw new Inconclusive(
      written <= RYU_PORTS
        ? `The pattern needs ${written} ports, and the topology has ${ports.length}. Cable another.`
        : `The pattern sends to port ${written}, which the topology does not list.`,
    );
  }

  /** A request for all meters or groups becomes one for each of the pattern's own. */
  place(rule: Rule): Rule[] {
    if (rule.type === 'flowMod') return [this.flow(rule)];
    if (rule.type === 'meterMod') {
      const isForAll = rule.command === 'delete' && rule.meterId === ReservedMeter.all;
      return (isForAll ? this.meters.all : [this.meter(rule.meterId)]).map((meterId) => ({
        ...rule,
        meterId,
      }));
    }
    const isForAll = rule.command === 'delete' && rule.groupId === ReservedGroup.all;
    const ids = isForAll ? this.groups.all.toReversed() : [this.group(rule.groupId)];
    const buckets = rule.buckets.map((bucket) => ({
      ...bucket,
      watchPort: this.port(bucket.watchPort),
      watchGroup: this.group(bucket.watchGroup),
      actions: bucket.actions.map((action) => this.action(action)),
    }));
    return ids.map((groupId) => ({ ...rule, groupId, buckets }));
  }

  private meter(written: number): number {
    if (written <= ReservedMeter.max) return this.meters.of(written);
    if (!this.site.takenMeters.includes(written)) return written;
    throw new Inconclusive(`Meter ${written} was on the switch before the run. Remove it first.`);
  }

  private group(written: number): number {
    return written > ReservedGroup.max ? written : this.groups.of(written);
  }

  private flow(flow: MessageOf<'flowMod'>): MessageOf<'flowMod'> {
    const match = flow.match.map((entry) => this.field(entry));
    // Otherwise the flow would also take what the switch's other ports bring.
    if (flow.tableId === 0 && !match.some(({ field }) => field === 'inPort'))
      match.unshift({ field: 'inPort', value: BigInt(this.input) });
    const isDeletion = flow.command === 'delete' || flow.command === 'deleteStrict';
    return {
      ...flow,
      tableId: this.table(flow.tableId),
      priority: this.priorities.get(flow.priority) ?? flow.priority,
      cookie: CASE_COOKIE | (flow.cookie & ~OWNER_MASK),
      cookieMask: flow.command === 'add' ? 0n : OWNER_MASK | flow.cookieMask,
      outPort: isDeletion ? this.port(flow.outPort) : ReservedPort.any,
      outGroup: isDeletion ? this.group(flow.outGroup) : ReservedGroup.any,
      match,
      instructions: flow.instructions.map((one) => this.instruction(one)),
    };
  }

  private field(entry: MatchField): MatchField {
    if (entry.field !== 'inPort' && entry.field !== 'inPhyPort') return entry;
    const written = Number(entry.value);
    if (written > RYU_PORTS && written === this.input)
      throw new Inconclusive(
        `The pattern matches port ${written}, which may mean another port than the input, and here is the input. Write 1 for the input, or list another port first.`,
      );
    return { ...entry, value: BigInt(this.port(written)) };
  }

  private instruction(one: Instruction): Instruction {
    if (one.type === 'gotoTable') return { ...one, tableId: this.table(one.tableId) };
    if (one.type === 'meter') return { ...one, meterId: this.meter(one.meterId) };
    return 'actions' in one
      ? { ...one, actions: one.actions.map((action) => this.action(action)) }
      : one;
  }

  private action(action: Action): Action {
    if (action.type === 'output' || action.type === 'enqueue')
      return { ...action, port: this.cabledPort(action.port) };
    return action.type === 'group' ? { ...action, groupId: this.group(action.groupId) } : action;
  }
}
