// One meter entry: "Meter Table" and "Meter Bands".
import type { RateUnit } from '../../openflow/rules.js';
import type { MeterBand, MeterConfig, MeterStats } from '../../openflow/v13/meters.js';
import { type Counter, type CounterParts, durationOf } from '../counter.js';
import type { Flow } from '../flows/flow.js';
import type { Packet } from '../frames/packet.js';
import type { BandLimit, BucketSize, TokenBucket } from './bucket.js';

export type BandSettings = Extract<MeterBand, { type: 'drop' | 'dscpRemark' }>;

export interface Band {
  readonly settings: BandSettings;
  readonly size: BucketSize;
  readonly bucket: TokenBucket;
  readonly counter: Counter;
}

/** Metering and remarking a packet. A boolean tells whether the packet goes on. */
export interface MeteringParts extends CounterParts {
  bucketSize: (limit: BandLimit) => BucketSize;
  newBucket: (size: BucketSize, nowMs: number) => TokenBucket;
  bandsInForce: (bands: readonly Band[]) => readonly Band[];
  countedBytes: (packet: Packet) => number;
  tokenCost: (bytes: number, unit: RateUnit) => number;
  bucketOf: (band: Band, packet: Packet) => TokenBucket;
  exceededBand: (meter: Meter, packet: Packet, tokens: number) => Band | undefined;
  applyBand: (band: BandSettings, packet: Packet, parts: MeteringParts) => boolean;
  dscpToRemark: (packet: Packet) => bigint | undefined;
  remarkedDscp: (dscp: number, precLevel: number) => number;
  writeDscp: (packet: Packet, dscp: number) => void;
}

export function isKnownBand(band: MeterBand): band is BandSettings {
  return band.type === 'drop' || band.type === 'dscpRemark';
}

export class Meter {
  /** The flows that use it, and that go when it goes. */
  readonly flows = new Set<Flow>();
  unit: RateUnit = 'kbps';
  /** In the controller's order. */
  bands: readonly Band[] = [];
  /** In the order in which a packet meets them. */
  bandsInForce: readonly Band[] = [];
  private readonly input: Counter;

  constructor(
    public settings: MeterConfig,
    readonly parts: MeteringParts,
    private readonly addedAtMs: number,
  ) {
    this.input = parts.newCounter();
    this.configure(settings, addedAtMs);
  }

  /** The bands start afresh. The flows and the meter's own counters stay. */
  configure(settings: MeterConfig, nowMs: number): void {
    const { parts } = this;
    const hasBurst = settings.flags.includes('burst');
    this.settings = settings;
    this.unit = settings.flags.includes('pktps') ? 'pktps' : 'kbps';
    this.bands = settings.bands.filter(isKnownBand).map((band) => {
      const burst = hasBurst && band.burstSize > 0 ? band.burstSize : undefined;
      const size = parts.bucketSize({ unit: this.unit, rate: band.rate, burst });
      const bucket = parts.newBucket(size, nowMs);
      return { settings: band, size, bucket, counter: parts.newCounter() };
    });
    this.bandsInForce = parts.bandsInForce(this.bands);
  }

  /** Tells whether the packet goes on, remarked or not. */
  admits(packet: Packet): boolean {
    const { parts } = this;
    const bytes = parts.countedBytes(packet);
    this.input.add(bytes, packet.atMs);
    const band = parts.exceededBand(this, packet, parts.tokenCost(bytes, this.unit));
    if (!band) return true;
    band.counter.add(bytes, packet.atMs);
    return parts.applyBand(band.settings, packet, parts);
  }

  statistics(nowMs: number): MeterStats {
    const { packetCount, byteCount } = this.input.read(nowMs);
    return {
      meterId: this.settings.meterId,
      flowCount: this.flows.size,
      packetInCount: packetCount,
      byteInCount: byteCount,
      ...durationOf(this.addedAtMs, nowMs),
      bands: this.bands.map(({ counter }) => counter.read(nowMs)),
    };
  }
}

export function byFallingRate(bands: readonly Band[]): Band[] {
  return bands.toSorted((a, b) => b.settings.rate - a.settings.rate);
}

/** The band with the highest rate that is exceeded. Slower bands are not charged (as in RFC 2698). */
export function exceededBand(meter: Meter, packet: Packet, tokens: number): Band | undefined {
  return meter.bandsInForce.find(
    (band) => !meter.parts.bucketOf(band, packet).take(tokens, packet.atMs),
  );
}

/** Tells whether the packet goes on. */
export function applyBand(band: BandSettings, packet: Packet, parts: MeteringParts): boolean {
  if (band.type === 'drop') return false;
  const dscp = parts.dscpToRemark(packet);
  if (dscp === undefined) return true;
  parts.writeDscp(packet, parts.remarkedDscp(Number(dscp), band.precLevel));
  return true;
}
