// The small decisions of the switch that a fault or a lawful variant may replace.
import type { ErrorName } from '../openflow/errors.js';
import type { FieldName } from '../openflow/fields.js';
import type { LimiterNumbers } from '../openflow/limiters/framing.js';
import type { NiciraAction } from '../openflow/nicira/actions.js';
import type { RateUnit } from '../openflow/rules.js';
import type { SamplingNumbers } from '../openflow/sampling/messages.js';
import type { FlowMod } from '../openflow/v13/flows.js';
import type { MeterConfig, MeterFeatures, MeterStats } from '../openflow/v13/meters.js';
import type { Answer } from '../openflow/v13/multipart.js';
import { supportedVersions } from '../openflow/versions.js';
import { type Counter, ExactCounter } from './counter.js';
import type { Datapath } from './datapath.js';
import type { FlowTables } from './flows/flow-tables.js';
import { type Flow, type Removal, removalOf } from './flows/flow.js';
import type { Step } from './flows/step.js';
import { type Timers, timersOf } from './flows/timers.js';
import type { Packet } from './frames/packet.js';
import { type LimiterParts, referenceLimiterParts } from './limiters/limiter-parts.js';
import {
  type BandLimit,
  bucketSize,
  type BucketSize,
  SmoothBucket,
  type TokenBucket,
  tokenCost,
} from './meters/bucket.js';
import {
  flowMeterRefusal,
  meterFeatures,
  meterRefusal,
  type MeterRequest,
  type Meters,
  metersToDelete,
} from './meters/meter-rules.js';
import {
  applyBand,
  type Band,
  type BandSettings,
  byFallingRate,
  exceededBand,
  type Meter,
} from './meters/meter.js';
import { remarkedDscp } from './meters/remark.js';
import { resubmit } from './pipeline.js';
import { exportParts, type ExportParts } from './sampling/export-parts.js';
import { wildcardParts, type WildcardParts } from './wildcard-sampling/wildcard-parts.js';

export interface Parts extends ExportParts, WildcardParts, LimiterParts {
  /** The wire versions of OpenFlow that it speaks. */
  versions: readonly number[];
  /** Rate limiters and wildcard sampling, over OpenFlow 1.0. */
  hasVendorExtensions: boolean;

  // The flow tables.
  startingFlows: readonly FlowMod[];
  /** Where the flows of a controller go that names no table, as in OpenFlow 1.0. */
  firstTable: number;
  flowRefusal: (request: FlowMod, datapath: Datapath) => ErrorName | undefined;
  entersTable: (packet: Packet, tableId: number) => boolean;
  hasOutputToTable: boolean;
  report: (answer: Answer) => Answer;

  // The pipeline.
  matchedValue: (packet: Packet, field: FieldName) => bigint | undefined;
  countMatch: (flow: Flow, packet: Packet, isPassedByMeter: boolean) => void;
  newCounter: () => Counter;
  admitsPacketIn: (packet: Packet) => boolean;
  /** How many of a flow's applied actions run before its meter. */
  stepsBeforeMeter: (applied: readonly Step[]) => number;
  setField: (packet: Packet, field: FieldName, value: bigint) => void;
  output: (datapath: Datapath, packet: Packet, portNo: number) => void;
  queueOf: (packet: Packet) => number;

  // A flow's life.
  newTimers: (request: FlowMod, nowMs: number, replaced?: Flow) => Timers;
  timersAfterModify: (flow: Flow, request: FlowMod, nowMs: number) => Timers;
  noteMatch: (timers: Timers, nowMs: number) => void;
  isObeyed: (flow: Flow, nowMs: number) => boolean;
  isListed: (flow: Flow, nowMs: number) => boolean;
  sweep: (tables: FlowTables, nowMs: number) => void;
  reportRemoval: (flow: Flow, reason: Removal['reason'], nowMs: number) => Removal | undefined;

  // Nicira's actions.
  hasNiciraAction: (type: NiciraAction['type']) => boolean;
  resubmit: (datapath: Datapath, packet: Packet, tableId: number) => boolean;
  learn: (tables: FlowTables, lesson: FlowMod) => Flow | undefined;

  // The meter table.
  meterFeatures: MeterFeatures;
  meterRefusal: (request: MeterRequest, meters: Meters) => ErrorName | undefined;
  flowMeterRefusal: (meterId: number, meters: Meters) => ErrorName | undefined;
  modifyMeter: (meter: Meter, settings: MeterConfig, nowMs: number) => void;
  metersToDelete: (meterId: number, meters: Meters) => Meter[];
  flowsToDelete: (meter: Meter) => Flow[];
  reportSettings: (meter: Meter) => MeterConfig;
  reportStatistics: (meter: Meter, nowMs: number) => MeterStats;

  // Metering a packet. A boolean tells whether the packet goes on.
  bucketSize: (limit: BandLimit) => BucketSize;
  newBucket: (size: BucketSize, nowMs: number) => TokenBucket;
  bandsInForce: (bands: readonly Band[]) => readonly Band[];
  meetMeter: (meter: Meter, packet: Packet) => boolean;
  countedBytes: (packet: Packet) => number;
  tokenCost: (bytes: number, unit: RateUnit) => number;
  bucketOf: (band: Band, packet: Packet) => TokenBucket;
  exceededBand: (meter: Meter, packet: Packet, tokens: number) => Band | undefined;
  applyBand: (band: BandSettings, packet: Packet, parts: Parts) => boolean;

  // Remarking.
  dscpToRemark: (packet: Packet) => bigint | undefined;
  remarkedDscp: (dscp: number, precLevel: number) => number;
  writeDscp: (packet: Packet, dscp: number) => void;
}

export const referenceParts: Parts = {
  ...exportParts,
  ...wildcardParts,
  ...referenceLimiterParts,
  versions: supportedVersions,
  hasVendorExtensions: true,

  startingFlows: [],
  firstTable: 0,
  flowRefusal: () => undefined,
  entersTable: () => true,
  hasOutputToTable: true,
  report: (answer) => answer,

  matchedValue: (packet, field) => packet.read(field),
  countMatch: (flow, packet) => flow.counter.add(packet.data.length, packet.atMs),
  newCounter: () => new ExactCounter(),
  admitsPacketIn: () => true,
  setField: (packet, field, value) => packet.write(field, value),
  output: (datapath, packet, portNo) => datapath.output(packet, portNo),
  queueOf: (packet) => packet.queueId,
  stepsBeforeMeter: () => 0,

  newTimers: timersOf,
  timersAfterModify: (flow) => flow.timers,
  noteMatch({ idle }, nowMs): void {
    idle.startedAtMs = nowMs;
  },
  isObeyed: () => true,
  isListed: () => true,
  sweep: (tables, nowMs) => tables.removeExpiredAt(nowMs),
  reportRemoval: removalOf,

  hasNiciraAction: () => true,
  resubmit,
  learn: (tables, lesson) => tables.learn(lesson),

  meterFeatures,
  meterRefusal,
  flowMeterRefusal,
  modifyMeter: (meter, settings, nowMs) => meter.configure(settings, nowMs),
  metersToDelete,
  flowsToDelete: (meter) => [...meter.flows],
  reportSettings: (meter) => meter.settings,
  reportStatistics: (meter, nowMs) => meter.statistics(nowMs),

  bucketSize,
  newBucket: (size, nowMs) => new SmoothBucket(size, nowMs),
  bandsInForce: byFallingRate,
  meetMeter: (meter, packet) => meter.admits(packet),
  countedBytes: (packet) => packet.data.length,
  tokenCost,
  bucketOf: (band) => band.bucket,
  exceededBand,
  applyBand,

  dscpToRemark: (packet) => packet.read('ipDscp'),
  remarkedDscp,
  writeDscp: (packet, dscp) => packet.write('ipDscp', BigInt(dscp)),
};

/** Gives the parts that differ. `usual` holds those that they replace, for them to build on. */
export type Replacement = (usual: Parts) => Partial<Parts>;

/** A fault, or a lawful variant. */
export interface Quirk {
  name: string;
  summary: string;
  replace: Replacement;
  /** What a controller must be told, since no request reveals it. */
  declares?: {
    tables?: number[];
    counterRefreshSeconds?: number;
    packetInsPerSecond?: number;
  } & Partial<SamplingNumbers> &
    Partial<LimiterNumbers>;
}

export function quirk(name: string, summary: string, replace: Replacement): Quirk {
  return { name, summary, replace };
}
