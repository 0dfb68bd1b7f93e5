// All flow tables, and the rules of "Flow Table Modification Messages" and "Flow Removal".
import type { ErrorName } from '../../openflow/errors.js';
import type { Learn } from '../../openflow/nicira/rules.js';
import { ALL_TABLES, NO_BUFFER, ReservedGroup, ReservedPort } from '../../openflow/reserved.js';
import type { FlowMod, FlowQuery } from '../../openflow/v13/flows.js';
import type { CounterParts } from '../counter.js';
import { refuse, Refused } from '../refusal.js';
import { groupsOf } from './actions.js';
import { covers, criteriaOf, overlaps } from './criteria.js';
import { FlowTable, type LookUpParts } from './flow-table.js';
import type { Flow, Program, Removal } from './flow.js';
import { compileProgram, stepsOf, TABLE_COUNT } from './program.js';
import type { ActionScope, ActionTarget } from './step.js';
import { canExpire, expiryOf, type Timers } from './timers.js';

/** A flow's life. */
export interface FlowParts extends LookUpParts, CounterParts {
  /** Where the flows of a controller go that names no table, as in OpenFlow 1.0. */
  firstTable: number;
  /** In all tables together. */
  maxFlows: number;
  newTimers: (request: FlowMod, nowMs: number, replaced?: Flow) => Timers;
  timersAfterModify: (flow: Flow, request: FlowMod, nowMs: number) => Timers;
  sweep: (tables: FlowTables, nowMs: number) => void;
  reportRemoval: (flow: Flow, reason: Removal['reason'], nowMs: number) => Removal | undefined;
}

/** Meters and groups, each of which keeps a list of its flows. */
interface UsedByFlows {
  get(id: number): { flows: Set<Flow> } | undefined;
}

type FlowHost = ActionTarget & {
  parts: FlowParts;
  meters: UsedByFlows;
  groups: UsedByFlows;
  nowMs: () => number;
  announce: (removal: Removal) => void;
  refusalOf(request: FlowMod): ErrorName | undefined;
};

/** What the other tables and the extensions need of the switch. */
export interface TableHost<OwnParts> {
  parts: OwnParts & FlowParts;
  flows: FlowTables;
  nowMs: () => number;
}

export const MAX_FLOWS = 16_384;

function passesFilters(flow: Flow, { cookie, cookieMask, outPort, outGroup }: FlowQuery): boolean {
  if (((flow.cookie ^ cookie) & cookieMask) !== 0n) return false;
  const steps = stepsOf(flow.program);
  const hasPort = steps.some(({ action }) => action.type === 'output' && action.port === outPort);
  return (
    (outPort === ReservedPort.any || hasPort) &&
    (outGroup === ReservedGroup.any || groupsOf(steps).includes(outGroup))
  );
}

function forgetfulLearns(program: Program): Learn[] {
  return stepsOf(program).flatMap(({ action }) =>
    action.type === 'learn' && action.flags.includes('deleteLearned') ? [action] : [],
  );
}

export class FlowTables {
  readonly tables: readonly FlowTable[];
  private readonly timed = new Set<Flow>();
  private readonly teachers = new Set<Flow>();
  private count = 0;

  constructor(private readonly datapath: FlowHost) {
    this.tables = Array.from({ length: TABLE_COUNT }, (_, id) => new FlowTable(id, datapath.parts));
  }

  change(request: FlowMod, compileOwn?: ActionScope['compileOwn']): void {
    const { command, tableId, priority } = request;
    if (typeof command === 'number') refuse('OFPFMFC_BAD_COMMAND');
    const refusal = this.datapath.refusalOf(request);
    if (refusal) refuse(refusal);
    const strictPriority = command.endsWith('Strict') ? priority : undefined;
    if (command === 'delete' || command === 'deleteStrict') {
      if (tableId >= TABLE_COUNT && tableId !== ALL_TABLES) refuse('OFPFMFC_BAD_TABLE_ID');
      for (const flow of this.select(request, strictPriority)) this.remove(flow, 'delete');
      return;
    }
    const table = this.tables[tableId] ?? refuse('OFPFMFC_BAD_TABLE_ID');
    if (request.flags.some((flag) => typeof flag === 'number')) refuse('OFPFMFC_BAD_FLAGS');
    if (request.bufferId !== NO_BUFFER) refuse('OFPBRC_BUFFER_UNKNOWN');
    const scope = { datapath: this.datapath, criteria: criteriaOf(request.match), compileOwn };
    const program = compileProgram(request.instructions, tableId, scope);
    if (command === 'add') {
      this.add(table, request, scope.criteria, program);
      return;
    }
    const anyOutput = { ...request, outPort: ReservedPort.any, outGroup: ReservedGroup.any };
    for (const flow of this.select(anyOutput, strictPriority))
      if (this.holds(flow)) this.modify(flow, request, program);
  }

  /** With a priority, only the entry whose match is the very same. */
  select(query: FlowQuery, strictPriority?: number): Flow[] {
    const criteria = criteriaOf(query.match);
    const tables =
      query.tableId === ALL_TABLES
        ? this.tables
        : [this.tables[query.tableId] ?? refuse('OFPBRC_BAD_TABLE_ID')];
    return tables
      .flatMap((table) =>
        strictPriority === undefined
          ? [...table.flows].filter((flow) => covers(criteria, flow.criteria))
          : (table.findIdentical(criteria, strictPriority) ?? []),
      )
      .filter((flow) => passesFilters(flow, query));
  }

  holds(flow: Flow): boolean {
    return this.tables[flow.tableId]?.flows.has(flow) ?? false;
  }

  remove(flow: Flow, reason: Removal['reason']): void {
    // It may have gone with the flow that taught it.
    if (!this.holds(flow)) return;
    this.takeOut(flow);
    const removal = this.datapath.parts.reportRemoval(flow, reason, this.datapath.nowMs());
    if (removal) this.datapath.announce(removal);
    this.forgetLessonsOf(flow.program);
  }

  /** The switch's periodic look at its timers. */
  removeExpired(): void {
    this.datapath.parts.sweep(this, this.datapath.nowMs());
  }

  removeExpiredAt(nowMs: number): void {
    for (const flow of this.timed) {
      const reason = expiryOf(flow.timers, nowMs);
      if (reason) this.remove(flow, reason);
    }
  }

  /** Adds a flow for a `learn` action, or renews it. One that cannot be added is passed over. */
  learn(lesson: FlowMod): Flow | undefined {
    try {
      const table = this.tables[lesson.tableId] ?? refuse('OFPFMFC_BAD_TABLE_ID');
      const scope = { datapath: this.datapath, criteria: criteriaOf(lesson.match) };
      const program = compileProgram(lesson.instructions, table.id, scope);
      const known = table.findIdentical(scope.criteria, lesson.priority);
      if (!known) return this.add(table, lesson, scope.criteria, program);
      this.modify(known, lesson, program);
      known.timers.hard.startedAtMs = this.datapath.nowMs();
      return known;
    } catch (error) {
      if (error instanceof Refused) return undefined;
      throw error;
    }
  }

  private modify(flow: Flow, request: FlowMod, program: Program): void {
    const { parts, nowMs } = this.datapath;
    const before = flow.program;
    this.unlink(flow);
    flow.program = program;
    flow.timers = parts.timersAfterModify(flow, request, nowMs());
    this.link(flow);
    if (request.flags.includes('resetCounts')) flow.counter = parts.newCounter();
    this.forgetLessonsOf(before);
  }

  private add(
    table: FlowTable,
    request: FlowMod,
    criteria: Flow['criteria'],
    program: Program,
  ): Flow {
    const { tableId, priority, match, cookie, flags, idleTimeout, hardTimeout } = request;
    const clashes = (other: Flow): boolean =>
      other.priority === priority && overlaps(other.criteria, criteria);
    if (flags.includes('checkOverlap') && [...table.flows].some(clashes)) refuse('OFPFMFC_OVERLAP');
    const replaced = table.findIdentical(criteria, priority);
    if (replaced) this.takeOut(replaced);
    else if (this.count >= this.datapath.parts.maxFlows) refuse('OFPFMFC_TABLE_FULL');
    const inherited = flags.includes('resetCounts') ? undefined : replaced?.counter;
    const nowMs = this.datapath.nowMs();
    const flow: Flow = {
      tableId,
      priority,
      match,
      criteria,
      cookie,
      flags,
      idleTimeout,
      hardTimeout,
      program,
      addedAtMs: nowMs,
      timers: this.datapath.parts.newTimers(request, nowMs, replaced),
      counter: inherited ?? this.datapath.parts.newCounter(),
    };
    table.insert(flow);
    this.count++;
    if (canExpire(flow.timers)) this.timed.add(flow);
    this.link(flow);
    if (replaced) this.forgetLessonsOf(replaced.program);
    return flow;
  }

  /** With the flag `deleteLearned`, learnt flows go with the last action that names their table and cookie. */
  private forgetLessonsOf(program: Program): void {
    for (const { tableId, cookie } of forgetfulLearns(program)) {
      const isStillTaught = [...this.teachers].some((flow) =>
        forgetfulLearns(flow.program).some(
          (one) => one.tableId === tableId && one.cookie === cookie,
        ),
      );
      if (isStillTaught) continue;
      for (const flow of [...(this.tables[tableId]?.flows ?? [])])
        if (flow.cookie === cookie) this.remove(flow, 'delete');
    }
  }

  private takeOut(flow: Flow): void {
    this.tables[flow.tableId]?.remove(flow);
    this.count--;
    this.timed.delete(flow);
    this.unlink(flow);
  }

  /** The meter and the groups that the flow uses, each of which keeps a list of its flows. */
  private usedBy({ program }: Flow): ({ flows: Set<Flow> } | undefined)[] {
    const { meters, groups } = this.datapath;
    const meter = program.meterId === undefined ? undefined : meters.get(program.meterId);
    return [meter, ...groupsOf(stepsOf(program)).map((id) => groups.get(id))];
  }

  private link(flow: Flow): void {
    for (const entry of this.usedBy(flow)) entry?.flows.add(flow);
    if (forgetfulLearns(flow.program).length > 0) this.teachers.add(flow);
  }

  private unlink(flow: Flow): void {
    for (const entry of this.usedBy(flow)) entry?.flows.delete(flow);
    this.teachers.delete(flow);
  }
}
