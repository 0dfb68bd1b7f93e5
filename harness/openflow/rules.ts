// Flows, groups and meters as a case or a pipeline writes them, and the messages that install them.
import type { FieldName } from './fields.js';
import { buildMatch, type FieldValue, matchField, type MatchSpec } from './match.js';
import {
  ALL_ONES_64,
  ALL_TABLES,
  NO_BUFFER,
  ReservedGroup,
  ReservedPort,
  WHOLE_FRAME,
} from './reserved.js';
import type { Action, Instruction } from './v13/actions.js';
import type { FlowMod, FlowQuery } from './v13/flows.js';
import type { Bucket, GroupDescription } from './v13/groups.js';
import type { MessageOf } from './v13/messages.js';
import type { MeterBand, MeterFlag } from './v13/meters.js';

export interface FlowSpec {
  table?: number;
  priority?: number;
  cookie?: bigint;
  match?: MatchSpec;
  /** The id of the meter that frames meet before the actions. */
  meter?: number;
  /** Applied at once, in order. */
  actions?: Action[];
  /** Empties the action set, before `writeActions`. */
  clearActions?: boolean;
  /** Added to the action set, which runs at the end of the pipeline. */
  writeActions?: Action[];
  writeMetadata?: { value: bigint; mask?: bigint };
  gotoTable?: number;
  idleTimeoutSeconds?: number;
  hardTimeoutSeconds?: number;
  flags?: FlowMod['flags'];
}

export const DEFAULT_PRIORITY = 0x8000;

export function outputTo(port: number): Action {
  return { type: 'output', port, maxLength: port === ReservedPort.controller ? WHOLE_FRAME : 0 };
}

export function toController(): Action {
  return outputTo(ReservedPort.controller);
}

export function setField(field: FieldName, value: FieldValue): Action {
  return { type: 'setField', field: matchField(field, value) };
}

function instructionsOf(flow: FlowSpec): Instruction[] {
  const instructions: Instruction[] = [];
  if (flow.meter !== undefined) instructions.push({ type: 'meter', meterId: flow.meter });
  if (flow.actions?.length) instructions.push({ type: 'applyActions', actions: flow.actions });
  if (flow.clearActions) instructions.push({ type: 'clearActions' });
  if (flow.writeActions) instructions.push({ type: 'writeActions', actions: flow.writeActions });
  if (flow.writeMetadata) {
    const { value, mask = ALL_ONES_64 } = flow.writeMetadata;
    instructions.push({ type: 'writeMetadata', metadata: value, mask });
  }
  if (flow.gotoTable !== undefined)
    instructions.push({ type: 'gotoTable', tableId: flow.gotoTable });
  return instructions;
}

export function flowMessage(
  flow: FlowSpec,
  command: FlowMod['command'] = 'add',
): MessageOf<'flowMod'> {
  return {
    type: 'flowMod',
    command,
    cookie: flow.cookie ?? 0n,
    cookieMask: command !== 'add' && flow.cookie !== undefined ? ALL_ONES_64 : 0n,
    tableId: flow.table ?? 0,
    idleTimeout: flow.idleTimeoutSeconds ?? 0,
    hardTimeout: flow.hardTimeoutSeconds ?? 0,
    priority: flow.priority ?? DEFAULT_PRIORITY,
    bufferId: NO_BUFFER,
    outPort: ReservedPort.any,
    outGroup: ReservedGroup.any,
    flags: flow.flags ?? [],
    match: buildMatch(flow.match ?? {}),
    instructions: instructionsOf(flow),
  };
}

/** Asks for every flow, unless narrowed. */
export function flowStatsQuery(narrow: Partial<FlowQuery> = {}): { type: 'flowStats' } & FlowQuery {
  return {
    type: 'flowStats',
    tableId: ALL_TABLES,
    outPort: ReservedPort.any,
    outGroup: ReservedGroup.any,
    cookie: 0n,
    cookieMask: 0n,
    match: [],
    ...narrow,
  };
}

export interface GroupSpec {
  id: number;
  type: Exclude<GroupDescription['groupType'], number>;
  /** A bucket watches nothing, and in a `select` group weighs 1, unless told. */
  buckets: (Pick<Bucket, 'actions'> & Partial<Bucket>)[];
}

export function groupMessage(
  { id, type, buckets }: GroupSpec,
  command: 'add' | 'modify' = 'add',
): MessageOf<'groupMod'> {
  const usual = {
    weight: type === 'select' ? 1 : 0,
    watchPort: ReservedPort.any,
    watchGroup: ReservedGroup.any,
  };
  return {
    type: 'groupMod',
    command,
    groupType: type,
    groupId: id,
    buckets: buckets.map((bucket) => ({ ...usual, ...bucket })),
  };
}

export type RateUnit = 'kbps' | 'pktps';

/** `burst` is in kilobits with `kbps` and in packets with `pktps`. Without it the switch chooses. */
export type BandRate = ({ kbps: number } | { pktps: number }) & { burst?: number };

export interface BandSpec {
  type: 'drop' | 'dscpRemark';
  unit: RateUnit;
  rate: number;
  burst?: number;
  /** The switch has no burst flag. `burst` is what it was seen to choose, and is not sent. */
  isBurstOwn?: boolean;
  precLevel?: number;
}

/** The band as it is sent. */
export function asAsked<Band extends Pick<BandSpec, 'burst' | 'isBurstOwn'>>(band: Band): Band {
  return band.isBurstOwn ? { ...band, burst: undefined } : band;
}

export interface MeterSpec {
  bands: BandSpec[];
  /** Ask the switch to keep statistics. */
  stats?: boolean;
}

export function drop(limit: BandRate): BandSpec {
  return 'kbps' in limit
    ? { type: 'drop', unit: 'kbps', rate: limit.kbps, burst: limit.burst }
    : { type: 'drop', unit: 'pktps', rate: limit.pktps, burst: limit.burst };
}

export function remark(limit: BandRate & { precLevel: number }): BandSpec {
  return { ...drop(limit), type: 'dscpRemark', precLevel: limit.precLevel };
}

export function meterMessage(
  meterId: number,
  spec: MeterSpec,
  command: 'add' | 'modify' = 'add',
): MessageOf<'meterMod'> {
  const bands = spec.bands.map(asAsked);
  const flags: MeterFlag[] = [...new Set(bands.map((band) => band.unit))];
  if (flags.length !== 1) throw new RangeError('A meter needs bands, all in kbps or all in pktps');
  const withBurst = bands.filter((band) => band.burst !== undefined).length;
  if (withBurst > 0 && withBurst < bands.length) {
    throw new RangeError('The burst flag is per meter: give every band a burst, or none');
  }
  if (withBurst > 0) flags.push('burst');
  if (spec.stats) flags.push('stats');
  const wireBands = bands.map(({ type, rate, burst: burstSize = 0, precLevel = 0 }): MeterBand =>
    type === 'drop' ? { type, rate, burstSize } : { type, rate, burstSize, precLevel },
  );
  return { type: 'meterMod', command, flags, meterId, bands: wireBands };
}

export function meterDeletion(meterId: number): MessageOf<'meterMod'> {
  return { type: 'meterMod', command: 'delete', flags: [], meterId, bands: [] };
}
