// Keeps what a policer's analysis needs of the IP frames at one or two capture points.
import type { FrameCursor } from '../../../packet/captured-frame.js';
import { ABSENT, type Dissector } from '../../../packet/dissector.js';
import { IpProto } from '../../../packet/headers.js';
import type { CapturePoint } from '../capture-point.js';
import { endpointsOf } from '../endpoints.js';
import type { Observer } from '../survey.js';

export interface Sighting {
  at: number;
  bytes: number;
  dscp: number;
  flow: number;
  /** Stands for the two addresses. Replies have its negative. */
  hosts: number;
  isFragment: boolean;
  /** What a switch or a router leaves as it is, as far as it was captured. */
  content: string;
}

export interface Side {
  point: CapturePoint;
  /** In the file's order. */
  sightings: Sighting[];
  /** This much of every frame's content was captured. */
  contentBytes: number;
  /** There were more frames than are kept. */
  isPartial: boolean;
}

export const MAX_SIGHTINGS = 150_000;
const MAX_NAMED_FLOWS = 1000;
/** The flow, the packet's length, and IPv4's identification and fragment fields. */
const NETWORK_BYTES = 12;
/** Reaches the sequence numbers of TCP, RTP, ping, iperf and the harness's own tag. */
const TRANSPORT_BYTES = 32;
/** A sender that leaves checksums to its network card is captured with a wrong one. */
const CHECKSUM_OFFSETS = new Map<number, number>([
  [IpProto.udp, 6],
  [IpProto.tcp, 16],
]);

const mixed = (hash: number, word: number): number =>
  Math.imul(hash ^ (hash >>> 15) ^ word, 0x2c1b3c6d);

function hostsOf({ view }: FrameCursor, { addresses, addressBytes }: Dissector): number {
  let [source, destination] = [0, 0];
  for (let offset = addresses; offset < addresses + addressBytes; offset += 4) {
    source = mixed(source, view.getInt32(offset));
    destination = mixed(destination, view.getInt32(offset + addressBytes));
  }
  const pair = mixed(mixed(0, Math.min(source, destination)), Math.max(source, destination));
  return (source <= destination ? 1 : -1) * (1 + (pair >>> 3));
}

export class Sightings implements Observer {
  readonly sides = new Map<CapturePoint, Side>();
  /** CapturePoints with such frames beyond the first two. */
  readonly surplus = new Set<CapturePoint>();
  readonly flowNames = new Map<number, string>();
  private readonly content = Buffer.alloc(NETWORK_BYTES + TRANSPORT_BYTES);
  private readonly wanted = new Map<CapturePoint, boolean>();

  constructor(
    private readonly isWanted: (point: CapturePoint) => boolean,
    private readonly destinationPort: number | undefined,
  ) {}

  see(cursor: FrameCursor, packet: Dissector, point: CapturePoint, at: number): void {
    if (packet.protocol === ABSENT || !this.goesToPort(cursor, packet)) return;
    const side = this.sides.get(point) ?? this.addSide(point);
    if (!side) return;
    side.isPartial = side.sightings.length === MAX_SIGHTINGS;
    if (side.isPartial) return;
    const flow = packet.flowHash(cursor);
    if (this.flowNames.size < MAX_NAMED_FLOWS && !this.flowNames.has(flow)) {
      const { from, to } = endpointsOf(cursor, packet);
      this.flowNames.set(flow, `${from} to ${to}`);
    }
    const content = this.contentOf(cursor, packet, flow, side);
    const hosts = hostsOf(cursor, packet);
    const { frameBytes: bytes, dscp, isFragment } = packet;
    side.sightings.push({ at, bytes, dscp, flow, hosts, isFragment, content });
  }

  private goesToPort(cursor: FrameCursor, packet: Dissector): boolean {
    if (this.destinationPort === undefined) return true;
    if (!packet.hasTransport(cursor, 4)) return false;
    return cursor.view.getUint16(packet.transport + 2) === this.destinationPort;
  }

  private addSide(point: CapturePoint): Side | undefined {
    if (!this.wanted.has(point)) this.wanted.set(point, this.isWanted(point));
    if (!this.wanted.get(point)) return undefined;
    if (this.sides.size === 2) return void this.surplus.add(point);
    const side = { point, sightings: [], contentBytes: this.content.length, isPartial: false };
    this.sides.set(point, side);
    return side;
  }

  private contentOf(cursor: FrameCursor, packet: Dissector, flow: number, side: Side): string {
    const { content } = this;
    content.fill(0).writeUInt32BE(flow);
    content.writeInt32BE((packet.packetEnd - packet.network) | 0, 4);
    if (packet.ipVersion === 4) content.writeInt32BE(cursor.view.getInt32(packet.network + 4), 8);
    if (packet.transport === ABSENT) return content.toString('latin1');
    const wantedEnd = Math.min(packet.packetEnd, packet.transport + TRANSPORT_BYTES);
    const end = Math.min(wantedEnd, cursor.end);
    const copied =
      end > packet.transport ? cursor.bytes.copy(content, NETWORK_BYTES, packet.transport, end) : 0;
    if (end < wantedEnd) side.contentBytes = Math.min(side.contentBytes, NETWORK_BYTES + copied);
    const checksum = CHECKSUM_OFFSETS.get(packet.protocol);
    if (checksum !== undefined) content.writeUInt16BE(0, NETWORK_BYTES + checksum);
    return content.toString('latin1');
  }
}
