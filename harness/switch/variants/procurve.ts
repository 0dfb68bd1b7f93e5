// What HP's OpenFlow guides say of a ProCurve in its standard-match pipeline. They seldom name the
// error that a refusal gets, so each is the one that the specification has for it.
import type { ErrorName } from '../../openflow/errors.js';
import { ALL_TABLES, ReservedPort } from '../../openflow/reserved.js';
import { flowMessage } from '../../openflow/rules.js';
import type { FlowMod, TableFeatures } from '../../openflow/v13/flows.js';
import type { Answer } from '../../openflow/v13/multipart.js';
import { EthType } from '../../packet/headers.js';
import type { Counter } from '../counter.js';
import type { Datapath, Parts } from '../datapath.js';
import type { Timers } from '../flows/timers.js';
import type { Packet } from '../frames/packet.js';
import { SmoothBucket } from '../meters/bucket.js';
import { type MeterRequest, type Meters, ordinaryCount } from '../meters/meter-rules.js';
import { isKnownBand } from '../meters/meter.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';
import { lagging } from './choices.js';

const START_TABLE = 0;
const HARDWARE_TABLE = 100;
/** A new instance has one. `software-flow-table` would add up to three more. */
const SOFTWARE_TABLE = 200;
export const HP_TABLES = [HARDWARE_TABLE, SOFTWARE_TABLE];

const isTable = (id: number): boolean => id === START_TABLE || HP_TABLES.includes(id);

function isStartRule({ priority, match, instructions }: FlowMod): boolean {
  const leadsOn = instructions.map((one) => one.type === 'gotoTable' && one.tableId);
  return priority === 0 && match.length === 0 && leadsOn.join() === `${HARDWARE_TABLE}`;
}

const LACKING_PORTS: number[] = [ReservedPort.all, ReservedPort.local, ReservedPort.inPort];

function outputsOf({ instructions }: FlowMod): number[] {
  return instructions
    .flatMap((one) => ('actions' in one ? one.actions : []))
    .flatMap((action) => (action.type === 'output' ? action.port : []));
}

function tableRefusal(request: FlowMod): ErrorName | undefined {
  const { command, tableId, instructions } = request;
  // From 15.16 on the start rule can be deleted, and nothing is forwarded until it is back.
  if (command === 'delete' || command === 'deleteStrict')
    return isTable(tableId) || tableId === ALL_TABLES ? undefined : 'OFPFMFC_BAD_TABLE_ID';
  if (!isTable(tableId)) return 'OFPFMFC_BAD_TABLE_ID';
  if (tableId === START_TABLE) return isStartRule(request) ? undefined : 'OFPFMFC_EPERM';
  if (instructions.some((one) => one.type === 'gotoTable' && !isTable(one.tableId)))
    return 'OFPBIC_BAD_TABLE_ID';
  if (outputsOf(request).some((port) => LACKING_PORTS.includes(port))) return 'OFPBAC_BAD_OUT_PORT';
  const lacking = ['writeMetadata', ...(tableId === HARDWARE_TABLE ? [] : ['meter'])];
  return instructions.some(({ type }) => lacking.includes(type)) ? 'OFPBIC_UNSUP_INST' : undefined;
}

const Property = { instructions: 0, nextTables: 2 } as const;
const InstructionCode = { gotoTable: 1, writeMetadata: 2, meter: 6 } as const;
const INSTRUCTION_HEADER_BYTES = 4;

function narrowed(features: TableFeatures): TableFeatures {
  const { tableId } = features;
  const next = tableId === START_TABLE ? [HARDWARE_TABLE] : HP_TABLES.filter((id) => id > tableId);
  const has = (code: number): boolean => {
    if (code === InstructionCode.gotoTable) return next.length > 0;
    if (code === InstructionCode.meter) return tableId === HARDWARE_TABLE;
    return code !== InstructionCode.writeMetadata && tableId !== START_TABLE;
  };
  const properties = features.properties.map(({ property, data }) => {
    if (property === Property.nextTables) return { property, data: Buffer.from(next) };
    if (property !== Property.instructions) return { property, data };
    const kept = data.filter((_, at) =>
      has(data.readUInt16BE(at - (at % INSTRUCTION_HEADER_BYTES))),
    );
    return { property, data: Buffer.from(kept) };
  });
  return { ...features, metadataWrite: 0n, properties };
}

const pipeline: Replacement = (usual) => ({
  startingFlows: [
    flowMessage({ table: START_TABLE, priority: 0, gotoTable: HARDWARE_TABLE }),
    // Table 100 has one too, but not for OpenFlow 1.0, whose misses go to the controller.
    flowMessage({ table: SOFTWARE_TABLE, priority: 0 }),
  ],
  firstTable: HARDWARE_TABLE,
  flowRefusal: (request, datapath) => tableRefusal(request) ?? usual.flowRefusal(request, datapath),
  hasOutputToTable: false,
  report(whole): Answer {
    const answer = usual.report(whole);
    if (answer.type === 'tableStats')
      return { ...answer, entries: answer.entries.filter(({ tableId }) => isTable(tableId)) };
    if (answer.type !== 'tableFeatures') return answer;
    const entries = answer.entries.filter(({ tableId }) => isTable(tableId));
    return { ...answer, entries: entries.map(narrowed) };
  },
});

/** At the default share of the policy engine, which is half. */
const MAX_METERS = 1022;
const MAX_METER_ID = 0xffff;
const MAX_BANDS = 2;
const MAX_PREC_LEVEL = 7;

function bandRefusal(request: MeterRequest, meters: Meters): ErrorName | undefined {
  if (request.command === 'delete') return undefined;
  if (request.meterId > MAX_METER_ID) return 'OFPMMFC_INVALID_METER';
  const bands = request.bands.filter(isKnownBand);
  if (bands.length > MAX_BANDS) return 'OFPMMFC_OUT_OF_BANDS';
  if (new Set(bands.map(({ type }) => type)).size < bands.length) return 'OFPMMFC_BAD_BAND';
  const remark = bands.find((band) => band.type === 'dscpRemark');
  if (remark && remark.precLevel > MAX_PREC_LEVEL) return 'OFPMMFC_BAD_BAND_VALUE';
  if (remark && bands.some(({ type, rate }) => type === 'drop' && rate <= remark.rate))
    return 'OFPMMFC_BAD_RATE';
  const isFull = request.command === 'add' && ordinaryCount(meters) >= MAX_METERS;
  return isFull ? 'OFPMMFC_OUT_OF_METERS' : undefined;
}

const IP_TYPES = [EthType.ipv4, EthType.ipv6].map(BigInt);

function remarkRefusal(request: FlowMod, { meters }: Datapath): ErrorName | undefined {
  const { match, instructions } = request;
  const bands = instructions.flatMap((one) =>
    one.type === 'meter' ? (meters.get(one.meterId)?.settings.bands ?? []) : [],
  );
  if (!bands.some(({ type }) => type === 'dscpRemark')) return undefined;
  const namesIp = match.some((one) => one.field === 'ethType' && IP_TYPES.includes(one.value));
  const isPunted = outputsOf(request).includes(ReservedPort.controller);
  const goesOn = instructions.some(({ type }) => type === 'gotoTable');
  return namesIp && !isPunted && !goesOn ? undefined : 'OFPBIC_UNSUP_INST';
}

const meterRules: Replacement = (usual) => ({
  meterFeatures: { ...usual.meterFeatures, maxMeters: MAX_METERS, maxBands: MAX_BANDS },
  meterRefusal: (request, meters) =>
    usual.meterRefusal(request, meters) ?? bandRefusal(request, meters),
  flowRefusal: (request, datapath) =>
    usual.flowRefusal(request, datapath) ?? remarkRefusal(request, datapath),
});

export const procurveVariants: readonly Quirk[] = [
  {
    name: 'hp-tables',
    summary: "HP's pipeline: a read-only table 0 leads to 100, and table 200 takes no meters",
    declares: { tables: HP_TABLES },
    replace: pipeline,
  },
  quirk(
    'hp-meters',
    "HP's meters: one band of each type, and a remark only on an IP flow that ends the pipeline",
    meterRules,
  ),
];

/** What a ProCurve's configuration decides. */
export interface HpSettings {
  versions: readonly number[];
  /** How often the hardware's counters are read. */
  refreshSeconds: number;
  /** How many frames may reach the processor, for a software table or the controller. */
  softwarePps: number;
}

/** The switch learns that a hardware flow is in use only when it reads the flow's counters. */
function slowCounters(usual: Parts, refreshSeconds: number): Partial<Parts> {
  const refreshMs = 1000 * refreshSeconds;
  const inHardware = new WeakSet<Timers>();
  const slowed = new WeakSet<Counter>();
  return {
    newTimers(request, nowMs, replaced): Timers {
      const timers = usual.newTimers(request, nowMs, replaced);
      if (request.tableId === HARDWARE_TABLE) inHardware.add(timers);
      return timers;
    },
    noteMatch(timers, nowMs): void {
      const seenAtMs = inHardware.has(timers) ? Math.ceil(nowMs / refreshMs) * refreshMs : nowMs;
      if (seenAtMs <= timers.idle.startedAtMs + timers.idle.lengthMs)
        usual.noteMatch(timers, seenAtMs);
    },
    countMatch(flow, packet, isPassed): void {
      if (flow.tableId === HARDWARE_TABLE && !slowed.has(flow.counter))
        slowed.add((flow.counter = lagging(flow.counter, refreshSeconds)));
      usual.countMatch(flow, packet, isPassed);
    },
  };
}

/** A 2920 lists the byte count of a hardware flow as "NA", which OpenFlow writes as all ones. */
function withoutByteCounts(usual: Parts): Partial<Parts> {
  const blanked = <Entry extends { tableId: number }>(entry: Entry): Entry =>
    entry.tableId === HARDWARE_TABLE ? { ...entry, byteCount: undefined } : entry;
  return {
    report(whole): Answer {
      const answer = usual.report(whole);
      return answer.type === 'flowStats'
        ? { ...answer, entries: answer.entries.map(blanked) }
        : answer;
    },
    reportRemoval(flow, reason, nowMs): ReturnType<Parts['reportRemoval']> {
      const removal = usual.reportRemoval(flow, reason, nowMs);
      return removal && blanked(removal);
    },
  };
}

function softwarePath(softwarePps: number): Partial<Parts> {
  const cap = new SmoothBucket({ tokensPerSecond: softwarePps, capacity: softwarePps }, 0);
  let admitted: Packet | undefined;
  const admits = (packet: Packet): boolean => {
    if (packet !== admitted && cap.take(1, packet.atMs)) admitted = packet;
    return packet === admitted;
  };
  return {
    admitsPacketIn: admits,
    entersTable: (packet, tableId) => tableId <= HARDWARE_TABLE || admits(packet),
  };
}

export function withHpSettings(usual: Parts, settings: HpSettings): Parts {
  const { versions, refreshSeconds, softwarePps } = settings;
  return {
    ...usual,
    versions,
    ...slowCounters(usual, refreshSeconds),
    ...withoutByteCounts(usual),
    ...softwarePath(softwarePps),
  };
}
