// Finds OpenFlow connections on any TCP port, by what their segments hold.
import type { FrameCursor } from '../../../packet/captured-frame.js';
import type { Dissector } from '../../../packet/dissector.js';
import { IpProto, TCP_BYTES } from '../../../packet/headers.js';
import type { CapturePoint } from '../capture-point.js';
import { type Endpoints, endpointsOf, usesPort } from '../endpoints.js';
import type { Observer } from '../survey.js';
import { type MessageCount, OpenflowStream, signsOfOpenflow } from './openflow-stream.js';
import { type HoldingBudget, TcpStream } from './tcp-stream.js';

/** One direction of one connection. */
export interface OpenflowSummary extends Endpoints {
  datapathId?: string;
  messages: MessageCount[];
  retransmissions: number;
  missingBytes: number;
  skippedBytes: number;
}

interface Direction extends Endpoints {
  point: CapturePoint;
  tcp: TcpStream;
  openflow: OpenflowStream;
  firstSequence: number;
}

export const MAX_DIRECTIONS = 2048;
const HELD_BYTES = 16 * 1024 * 1024;
/** IANA's, and the one in use before it. */
const Port = { assigned: 6653, early: 6633 } as const;
const SYN = 0x02;

export class OpenflowFinder implements Observer {
  /** There were more directions than are followed. */
  isPartial = false;
  private readonly directions: Direction[] = [];
  private readonly open = new Map<string, Direction>();
  /** Of every direction followed, so that other traffic costs no key. */
  private readonly hashes = new Set<number>();
  private readonly budget: HoldingBudget = { bytesLeft: HELD_BYTES };

  see(cursor: FrameCursor, packet: Dissector, point: CapturePoint): void {
    if (packet.protocol !== IpProto.tcp || !packet.hasTransport(cursor, TCP_BYTES)) return;
    const { view, bytes } = cursor;
    const { transport, packetEnd } = packet;
    const start = transport + (view.getUint8(transport + 12) >> 4) * 4;
    const end = Math.min(cursor.end, packetEnd);
    const isSyn = (view.getUint8(transport + 13) & SYN) !== 0;
    if (start < transport + TCP_BYTES || (packetEnd <= start && !isSyn)) return;
    const signs = signsOfOpenflow(bytes, start, end, packetEnd);
    const isUsualPort =
      usesPort(cursor, packet, Port.assigned) || usesPort(cursor, packet, Port.early);
    const mayStart = signs >= 2 || (isUsualPort && !isSyn);
    if (!mayStart && (this.hashes.size === 0 || !this.hashes.has(packet.flowHash(cursor)))) return;

    const addresses = bytes.toString(
      'latin1',
      packet.addresses,
      packet.addresses + 2 * packet.addressBytes,
    );
    const key = `${point.id} ${view.getUint32(transport)} ${addresses}`;
    const sequence = view.getUint32(transport + 4);
    let direction = this.open.get(key);
    if (isSyn) {
      // A new connection between the same ports, unless this is the old one's SYN again.
      if (direction?.firstSequence !== (sequence + 1) >>> 0) this.open.delete(key);
      return;
    }
    if (!direction && mayStart) direction = this.follow(key, cursor, packet, point, signs >= 2);
    direction?.tcp.add({ sequence, length: packetEnd - start, bytes: bytes.subarray(start, end) });
  }

  /** Call it after the last frame. */
  summariesAt(point: CapturePoint): OpenflowSummary[] {
    return this.directions
      .filter((direction) => direction.point === point)
      .map(({ from, to, tcp, openflow }) => {
        tcp.flush();
        const { datapathId, messages, skippedBytes } = openflow;
        const { retransmissions, missingBytes } = tcp;
        return { from, to, datapathId, messages, retransmissions, missingBytes, skippedBytes };
      });
  }

  private follow(
    key: string,
    cursor: FrameCursor,
    packet: Dissector,
    point: CapturePoint,
    startsAtMessage: boolean,
  ): Direction | undefined {
    this.isPartial = this.directions.length === MAX_DIRECTIONS;
    if (this.isPartial) return undefined;
    const firstSequence = cursor.view.getUint32(packet.transport + 4);
    const openflow = new OpenflowStream(startsAtMessage);
    const tcp = new TcpStream(firstSequence, openflow, this.budget);
    const direction = { ...endpointsOf(cursor, packet), point, tcp, openflow, firstSequence };
    this.directions.push(direction);
    this.open.set(key, direction);
    this.hashes.add(packet.flowHash(cursor));
    return direction;
  }
}
