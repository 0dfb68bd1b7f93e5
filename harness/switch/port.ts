import type { MessageOf } from '../openflow/v13/messages.js';
import type { PortDescription, PortStats } from '../openflow/v13/ports.js';
import { ETHERNET_BYTES } from '../packet/headers.js';
import { type Counter, type CounterParts, durationOf } from './counter.js';
import { Queues } from './queues.js';
import { refuse } from './refusal.js';

/** What a port is plugged into. */
export interface Attachment {
  portNo: number;
  name: string;
  hwAddr: string;
  /** Tells whether the frame was taken. */
  send(frame: Buffer): boolean;
}

export class Port {
  config: PortDescription['config'] = [];
  hasCarrier = true;
  readonly queues: Queues;
  private readonly received: Counter;
  private readonly sent: Counter;
  private runts = 0;
  private unsent = 0;

  constructor(
    readonly attachment: Attachment,
    parts: CounterParts,
    private readonly addedAtMs: number,
  ) {
    this.received = parts.newCounter();
    this.sent = parts.newCounter();
    this.queues = new Queues(attachment.portNo, parts, addedAtMs);
  }

  get isLive(): boolean {
    return this.hasCarrier && !this.config.includes('portDown');
  }

  /** Counts a frame from the wire, and tells whether it enters the pipeline. */
  accepts(frame: Buffer, nowMs: number): boolean {
    if (this.config.includes('portDown')) return false;
    if (frame.length < ETHERNET_BYTES) {
      this.runts++;
      return false;
    }
    this.received.add(frame.length, nowMs);
    return !this.config.includes('noRecv');
  }

  send(frame: Buffer, nowMs: number, queueId: number): void {
    if (this.isLive && !this.config.includes('noFwd') && this.attachment.send(frame)) {
      this.sent.add(frame.length, nowMs);
      this.queues.count(queueId, frame.length, nowMs);
    } else this.unsent++;
  }

  configure({ hwAddr, config, mask, advertise }: MessageOf<'portMod'>): void {
    if (hwAddr !== this.attachment.hwAddr) refuse('OFPPMFC_BAD_HW_ADDR');
    if (mask.some((flag) => typeof flag === 'number')) refuse('OFPPMFC_BAD_CONFIG');
    if (advertise !== 0) refuse('OFPPMFC_BAD_ADVERTISE');
    this.config = [
      ...this.config.filter((flag) => !mask.includes(flag)),
      ...config.filter((flag) => mask.includes(flag)),
    ];
  }

  description(): PortDescription {
    const { portNo, name, hwAddr } = this.attachment;
    return {
      portNo,
      name,
      hwAddr,
      config: this.config,
      state: this.isLive ? ['live'] : this.hasCarrier ? [] : ['linkDown'],
      // Zero says that the link's features and speed are unknown.
      current: 0,
      advertised: 0,
      supported: 0,
      peer: 0,
      currentKbps: 0,
      maxKbps: 0,
    };
  }

  /** Some counters are not kept: `cap` does not tell what the kernel drops. */
  statistics(
    nowMs: number,
  ): PortStats & Record<'rxPackets' | 'txPackets' | 'rxBytes' | 'txBytes', bigint> {
    const [received, sent] = [this.received.read(nowMs), this.sent.read(nowMs)];
    return {
      portNo: this.attachment.portNo,
      rxPackets: received.packetCount,
      txPackets: sent.packetCount,
      rxBytes: received.byteCount,
      txBytes: sent.byteCount,
      rxDropped: undefined,
      txDropped: BigInt(this.unsent),
      rxErrors: BigInt(this.runts),
      txErrors: undefined,
      rxFrameErrors: undefined,
      rxOverErrors: undefined,
      rxCrcErrors: undefined,
      collisions: undefined,
      ...durationOf(this.addedAtMs, nowMs),
    };
  }
}
