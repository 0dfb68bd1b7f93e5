import { isDeletion } from '../../openflow/limiters/rules.js';
import {
  type LimiterMod,
  type LimiterStats,
  ReservedLimiter,
} from '../../openflow/limiters/structures.js';
import type { TableHost } from '../flows/flow-tables.js';
import type { Flow } from '../flows/flow.js';
import type { Packet } from '../frames/packet.js';
import type { MeteringParts } from '../meters/meter.js';
import { refuse } from '../refusal.js';
import type { LimiterParts } from './limiter-parts.js';
import { Limiter } from './limiter.js';

export type LimiterHost = TableHost<LimiterParts & MeteringParts>;

export class LimiterTable {
  private readonly limiters = new Map<number, Limiter>();

  constructor(private readonly datapath: LimiterHost) {
    const limiterId = ReservedLimiter.defaultRule;
    const unlimited = { limiterId, flags: [], dropRate: 0, markRate: 0, burstSize: 0 };
    this.limiters.set(limiterId, new Limiter(unlimited, datapath.parts, datapath.nowMs()));
  }

  change(request: LimiterMod): void {
    const { parts, nowMs } = this.datapath;
    const refusal = parts.limiterRefusal(request, this.limiters, parts.limiterCapabilities);
    if (refusal) {
      parts.refuseLimiter(refusal);
      return;
    }
    const { limiterId, flags, dropRate, markRate, burstSize } = request;
    const settings = { limiterId, flags, dropRate, markRate, burstSize };
    const existing = this.get(limiterId);
    if (isDeletion(request)) this.delete(limiterId);
    else if (existing) parts.modifyLimiter(existing, settings, nowMs());
    else this.limiters.set(parts.limiterKey(limiterId), new Limiter(settings, parts, nowMs()));
  }

  /** Refuses an action that may not name the limiter. The default rule's belongs to no flow. */
  requireUsable(limiterId: number): void {
    if (limiterId > ReservedLimiter.max || !this.get(limiterId)) refuse('OFPBAC_BAD_ARGUMENT');
  }

  /** Tells whether the packet goes on. */
  admits(limiterId: number, packet: Packet): boolean {
    const limiter = this.get(limiterId);
    return !limiter || this.datapath.parts.meetLimiter(limiter, packet);
  }

  statistics(limiterId: number): LimiterStats[] {
    const { parts, nowMs } = this.datapath;
    const stats = this.get(limiterId)?.statistics(this.flowsOn(limiterId).length, nowMs());
    return stats ? [parts.reportLimiter(stats)] : parts.reportMissingLimiter();
  }

  private get(limiterId: number): Limiter | undefined {
    return this.limiters.get(this.datapath.parts.limiterKey(limiterId));
  }

  private flowsOn(limiterId: number): Flow[] {
    const { flows, parts } = this.datapath;
    const isOn = ({ program }: Flow): boolean =>
      program.applied.some(({ action }) => parts.limiterFraming.readAction(action) === limiterId);
    return [...(flows.tables[parts.firstTable]?.flows ?? [])].filter(isOn);
  }

  /** The proposal does not say what becomes of its flows. They go, as those of a meter do. */
  private delete(limiterId: number): void {
    const { flows, parts } = this.datapath;
    const limiter = this.get(limiterId);
    if (!limiter || !parts.deletesLimiter(limiter)) return;
    for (const flow of this.flowsOn(limiterId)) flows.remove(flow, 'delete');
    this.limiters.delete(parts.limiterKey(limiterId));
  }
}
