import { fieldNames, isRegister } from '../../openflow/fields.js';
import { VLAN_PRESENT } from '../../openflow/reserved.js';
import type { Action } from '../../openflow/v13/actions.js';
import { bigintFrom, bytesOf } from '../../packet/addresses.js';
import { ETHERNET_BYTES, VLAN_TAG_BYTES } from '../../packet/headers.js';
import type { Criteria } from '../flows/criteria.js';
import { writeWithChecksums } from './checksums.js';
import { type Layers, layersOf } from './layers.js';
import { type HeaderField, places } from './places.js';

const registerFields: ReadonlySet<HeaderField> = new Set(fieldNames.filter(isRegister));
const NO_REGISTERS = {};
const TAG_OFFSET = ETHERNET_BYTES - 2;
const DROP_ELIGIBLE = 0x1000;
/** Groups multiply a frame and resubmits can loop, so a frame gets only this many of both. */
const MAX_WORK = 512;

function readBytes(frame: Buffer, offset: number, bytes: number): bigint {
  return bytes <= 6
    ? BigInt(frame.readUIntBE(offset, bytes))
    : bigintFrom(frame.subarray(offset, offset + bytes));
}

export interface Step {
  action: Action;
  /** Says `drop` if the packet goes no further. */
  take(packet: Packet): 'drop' | undefined;
}

/** What a packet remembers of the entry that matched it. */
export interface MatchedFlow {
  readonly tableId: number;
  readonly priority: number;
  readonly criteria: Criteria;
  readonly cookie: bigint;
  readonly program: { nextTable?: number };
}

/** A frame on its way through the pipeline. The bytes that came in are copied before a change. */
export class Packet {
  data: Buffer;
  layers: Layers;
  metadata = 0n;
  tunnelId = 0n;
  queueId = 0;
  /** Stands for its input port in one look-up, which a resubmit asked for. */
  lookupPort: number | undefined;
  /** The entry that matched it last. */
  flow: MatchedFlow | undefined;
  /** Whether its actions are that entry's own, and not the action set's or a group's. */
  isInFlowActions = false;
  actionSet: readonly Step[] = [];
  /** Never changed in place, so that copies can share it. */
  private registers: Readonly<Partial<Record<HeaderField, bigint>>> = NO_REGISTERS;
  private work = { left: MAX_WORK };

  constructor(
    readonly received: Buffer,
    readonly inPort: number,
    readonly atMs: number,
  ) {
    this.data = received;
    this.layers = layersOf(received);
  }

  /** Tells whether the frame may cause one more copy or resubmit. */
  spendWork(): boolean {
    return this.work.left-- > 0;
  }

  /** Nothing, once too many have been made. */
  copy(): Packet | undefined {
    if (!this.spendWork()) return undefined;
    const twin = new Packet(this.data, this.inPort, this.atMs);
    twin.metadata = this.metadata;
    twin.tunnelId = this.tunnelId;
    twin.queueId = this.queueId;
    twin.flow = this.flow;
    twin.registers = this.registers;
    twin.work = this.work;
    return twin;
  }

  /** Nothing, if the frame has no such field. */
  read(field: HeaderField): bigint | undefined {
    switch (field) {
      case 'inPort':
      case 'inPhyPort':
        return BigInt(this.lookupPort ?? this.inPort);
      case 'metadata':
      case 'tunnelId':
        return this[field];
      case 'vlanVid': {
        const id = this.readHeader(field);
        return id === undefined ? 0n : id | BigInt(VLAN_PRESENT);
      }
      default:
        return registerFields.has(field) ? (this.registers[field] ?? 0n) : this.readHeader(field);
    }
  }

  /** Does nothing, if the frame has no such field. */
  write(field: HeaderField, value: bigint): void {
    if (field === 'tunnelId' || field === 'metadata') this[field] = value;
    if (registerFields.has(field)) this.registers = { ...this.registers, [field]: value };
    for (const { layer, offset: within, bytes, bits } of places[field] ?? []) {
      const start = this.layers[layer];
      if (start === undefined) continue;
      const offset = start + within;
      const whole = bits
        ? (readBytes(this.data, offset, bytes) & ~(bits.mask << bits.shift)) |
          ((value & bits.mask) << bits.shift)
        : value;
      const change = { field, layer, offset, bytes: bytesOf(whole, bytes) };
      writeWithChecksums(this.writable(), this.layers, change);
    }
  }

  writable(): Buffer {
    if (this.data === this.received) this.data = Buffer.from(this.received);
    return this.data;
  }

  /** The new tag takes its id and priority from the one that was outermost. */
  pushVlan(ethType: number): void {
    const tag = Buffer.alloc(VLAN_TAG_BYTES);
    tag.writeUInt16BE(ethType);
    if (this.layers.vlan !== undefined)
      tag.writeUInt16BE(this.data.readUInt16BE(TAG_OFFSET + 2) & ~DROP_ELIGIBLE, 2);
    this.rebuild(tag, this.data.subarray(TAG_OFFSET));
  }

  popVlan(): void {
    if (this.layers.vlan !== undefined)
      this.rebuild(this.data.subarray(TAG_OFFSET + VLAN_TAG_BYTES));
  }

  private rebuild(...afterAddresses: Buffer[]): void {
    this.data = Buffer.concat([this.data.subarray(0, TAG_OFFSET), ...afterAddresses]);
    this.layers = layersOf(this.data);
  }

  private readHeader(field: HeaderField): bigint | undefined {
    for (const { layer, offset, bytes, bits } of places[field] ?? []) {
      const start = this.layers[layer];
      if (start === undefined) continue;
      const whole = readBytes(this.data, start + offset, bytes);
      return bits ? (whole >> bits.shift) & bits.mask : whole;
    }
    return undefined;
  }
}
