// One rate limiter: "Rate Limiter Proposal". Its buckets and its marking are those of a meter.
import type { LimiterSettings, LimiterStats } from '../../openflow/limiters/structures.js';
import type { RateUnit } from '../../openflow/rules.js';
import type { Counter } from '../counter.js';
import type { Packet } from '../frames/packet.js';
import type { TokenBucket } from '../meters/bucket.js';
import type { MeteringParts } from '../meters/meter.js';

/** The values whose flags are set. */
export interface Limits {
  unit: RateUnit;
  dropRate: number | undefined;
  markRate: number | undefined;
  burst: number | undefined;
}

export function limitsOf({ flags, dropRate, markRate, burstSize }: LimiterSettings): Limits {
  return {
    unit: flags.includes('pktps') ? 'pktps' : 'kbps',
    dropRate: flags.includes('drop') ? dropRate : undefined,
    markRate: flags.includes('mark') ? markRate : undefined,
    burst: flags.includes('burst') && burstSize > 0 ? burstSize : undefined,
  };
}

export class Limiter {
  private unit: RateUnit = 'kbps';
  private dropBucket: TokenBucket | undefined;
  private markBucket: TokenBucket | undefined;
  private readonly input: Counter;
  private readonly dropped: Counter;
  private readonly marked: Counter;

  constructor(
    public settings: LimiterSettings,
    private readonly parts: MeteringParts & { limitsOf: typeof limitsOf },
    nowMs: number,
  ) {
    this.input = parts.newCounter();
    this.dropped = parts.newCounter();
    this.marked = parts.newCounter();
    this.configure(settings, nowMs);
  }

  /** The buckets start afresh. The counters stay. */
  configure(settings: LimiterSettings, nowMs: number): void {
    const { parts } = this;
    const { unit, dropRate, markRate, burst } = parts.limitsOf(settings);
    const bucketFor = (rate: number | undefined): TokenBucket | undefined =>
      rate === undefined
        ? undefined
        : parts.newBucket(parts.bucketSize({ unit, rate, burst }), nowMs);
    this.settings = settings;
    this.unit = unit;
    this.dropBucket = bucketFor(dropRate);
    this.markBucket = bucketFor(markRate);
  }

  /** Tells whether the packet goes on, marked or not. One that is dropped spends no tokens. */
  admits(packet: Packet): boolean {
    const { parts } = this;
    const { atMs } = packet;
    const bytes = parts.countedBytes(packet);
    const tokens = parts.tokenCost(bytes, this.unit);
    this.input.add(bytes, atMs);
    if (this.dropBucket?.take(tokens, atMs) === false) {
      this.dropped.add(bytes, atMs);
      return false;
    }
    if (this.markBucket?.take(tokens, atMs) !== false) return true;
    this.marked.add(bytes, atMs);
    const band = { type: 'dscpRemark', rate: 0, burstSize: 0, precLevel: 1 } as const;
    return parts.applyBand(band, packet, parts);
  }

  statistics(flowCount: number, nowMs: number): LimiterStats {
    const [dropped, marked] = [this.dropped.read(nowMs), this.marked.read(nowMs)];
    return {
      ...this.settings,
      flowCount,
      ...this.input.read(nowMs),
      packetDrop: dropped.packetCount,
      byteDrop: dropped.byteCount,
      packetMark: marked.packetCount,
      byteMark: marked.byteCount,
    };
  }
}
