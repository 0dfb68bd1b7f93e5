// A socket gives no headers. These are made up for evidence, so that Wireshark decodes what was said.
import { internetChecksum, onesComplementSum } from './checksum.js';
import { ETHERNET_BYTES, EthType, IpProto, IPV4_BYTES } from './headers.js';

export interface MadeUpEnds {
  /** Four bytes or sixteen, both alike. */
  source: Buffer;
  destination: Buffer;
  /** The destination's address and then the source's. Default: zeroes. */
  macs?: Buffer;
}

const HOP_LIMIT = 64;
const DO_NOT_FRAGMENT = 0x4000;
const CHECKSUM_OFFSET = { udp: 6, tcp: 16, ipv4: 10 };

/** 16-bit numbers, in the network's order. */
export function wordsOf(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [(value >>> 8) & 0xff, value & 0xff]));
}

/** Fills in the segment's checksum, and puts the IP and Ethernet headers before it. */
export function frameAround(
  protocol: 'udp' | 'tcp',
  segment: Buffer,
  { source, destination, macs = Buffer.alloc(ETHERNET_BYTES - 2) }: MadeUpEnds,
): Buffer {
  const [number, addresses] = [IpProto[protocol], Buffer.concat([source, destination])];
  const pseudoHeader = Buffer.concat([addresses, wordsOf(number, segment.length)]);
  const checksum = internetChecksum(segment, onesComplementSum(pseudoHeader)) || 0xffff;
  segment.writeUInt16BE(checksum, CHECKSUM_OFFSET[protocol]);
  if (source.length > 4) {
    const fields = wordsOf(EthType.ipv6, 0x6000, 0, segment.length, (number << 8) | HOP_LIMIT);
    return Buffer.concat([macs, fields, addresses, segment]);
  }
  const length = IPV4_BYTES + segment.length;
  const ip = Buffer.concat([
    wordsOf(0x4500, length, 0, DO_NOT_FRAGMENT, (HOP_LIMIT << 8) | number, 0),
    addresses,
  ]);
  ip.writeUInt16BE(internetChecksum(ip), CHECKSUM_OFFSET.ipv4);
  return Buffer.concat([macs, wordsOf(EthType.ipv4), ip, segment]);
}
