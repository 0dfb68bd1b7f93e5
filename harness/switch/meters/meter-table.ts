import type { ErrorName } from '../../openflow/errors.js';
import type { MeterConfig, MeterFeatures, MeterStats } from '../../openflow/v13/meters.js';
import type { TableHost } from '../flows/flow-tables.js';
import type { Flow } from '../flows/flow.js';
import type { Packet } from '../frames/packet.js';
import { refuse } from '../refusal.js';
import { type MeterRequest, type Meters, metersNamed } from './meter-rules.js';
import { Meter, type MeteringParts } from './meter.js';

export interface MeterParts extends MeteringParts {
  meterFeatures: MeterFeatures;
  meterRefusal: (request: MeterRequest, meters: Meters) => ErrorName | undefined;
  flowMeterRefusal: (meterId: number, meters: Meters) => ErrorName | undefined;
  modifyMeter: (meter: Meter, settings: MeterConfig, nowMs: number) => void;
  metersToDelete: (meterId: number, meters: Meters) => Meter[];
  flowsToDelete: (meter: Meter) => Flow[];
  reportSettings: (meter: Meter) => MeterConfig;
  reportStatistics: (meter: Meter, nowMs: number) => MeterStats;
  /** Tells whether the packet goes on. */
  meetMeter: (meter: Meter, packet: Packet) => boolean;
}

export class MeterTable {
  private readonly meters = new Map<number, Meter>();

  constructor(private readonly datapath: TableHost<MeterParts>) {}

  get(meterId: number): Meter | undefined {
    return this.meters.get(meterId);
  }

  change(request: MeterRequest): void {
    const { parts, nowMs } = this.datapath;
    const refusal = parts.meterRefusal(request, this.meters);
    if (refusal) refuse(refusal);
    const { command, meterId, flags, bands } = request;
    const existing = this.meters.get(meterId);
    if (command === 'delete') this.delete(meterId);
    else if (existing) parts.modifyMeter(existing, { meterId, flags, bands }, nowMs());
    else this.meters.set(meterId, new Meter({ meterId, flags, bands }, parts, nowMs()));
  }

  /** Refuses a flow that may not use the meter. */
  requireUsable(meterId: number): void {
    const refusal = this.datapath.parts.flowMeterRefusal(meterId, this.meters);
    if (refusal) refuse(refusal);
  }

  /** Tells whether the packet goes on. */
  admits(meterId: number, packet: Packet): boolean {
    const meter = this.meters.get(meterId);
    return !meter || this.datapath.parts.meetMeter(meter, packet);
  }

  settings(meterId: number): MeterConfig[] {
    const { parts } = this.datapath;
    return metersNamed(meterId, this.meters).map((meter) => parts.reportSettings(meter));
  }

  statistics(meterId: number): MeterStats[] {
    const { parts, nowMs } = this.datapath;
    return metersNamed(meterId, this.meters).map((meter) => parts.reportStatistics(meter, nowMs()));
  }

  private delete(meterId: number): void {
    const { parts, flows } = this.datapath;
    for (const meter of parts.metersToDelete(meterId, this.meters)) {
      for (const flow of parts.flowsToDelete(meter)) flows.remove(flow, 'delete');
      this.meters.delete(meter.settings.meterId);
    }
  }
}
