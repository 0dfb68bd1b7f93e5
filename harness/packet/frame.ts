import { suggestion } from '../system/suggestion.js';
import { bytesOf, parseIpv4, parseIpv6, parseMac } from './addresses.js';
import { internetChecksum, onesComplementSum } from './checksum.js';
import {
  ARP_BYTES,
  ETHERNET_BYTES,
  EthType,
  IpProto,
  IPV4_BYTES,
  IPV6_BYTES,
  TCP_BYTES,
  UDP_BYTES,
  VLAN_TAG_BYTES,
} from './headers.js';
import { type Tag, TAG_BYTES, writeTag } from './tag.js';

/** A test frame. Whatever is left out gets a default from the ranges reserved for testing. */
export interface FrameSpec {
  /** `raw` is neither IP nor ARP: it has IEEE's first local experimental type. Default: `udp`. */
  protocol?: 'udp' | 'tcp' | 'arp' | 'raw';
  ipVersion?: 4 | 6;
  /** The frame's length without the FCS. Default: 1000. */
  bytes?: number;
  ethSrc?: string;
  ethDst?: string;
  vlan?: number;
  /** For ARP, the sender's and the target's protocol address. */
  ipSrc?: string;
  ipDst?: string;
  dscp?: number;
  ecn?: number;
  sourcePort?: number;
  destinationPort?: number;
  /** 1 for a request, 2 for a reply. */
  arpOp?: number;
}

export const DEFAULT_FRAME_BYTES = 1000;
export const MAX_FRAME_BYTES = 9216;
export const RAW_ETH_TYPE = 0x88b5;
const MIN_ETHERNET_BYTES = 60;
const HOP_LIMIT = 64;

type Complete = Required<Omit<FrameSpec, 'vlan'>> & Pick<FrameSpec, 'vlan'>;

const PROTOCOLS = ['udp', 'tcp', 'arp', 'raw'];

/** Cases are run without a check of their types, and a misspelt field would send another frame. */
function requireKnown(written: FrameSpec, spec: Complete): Complete {
  const stranger = Object.keys(written).find((field) => !(field in spec));
  if (stranger !== undefined) {
    const known = Object.keys(spec);
    throw new RangeError(
      `A frame has no field "${stranger}".${suggestion(stranger, known)} It has ${known.join(', ')}`,
    );
  }
  if (!PROTOCOLS.includes(spec.protocol))
    throw new RangeError(
      `A frame's protocol must be one of ${PROTOCOLS.join(', ')}, not ${spec.protocol}`,
    );
  if (![4, 6].includes(spec.ipVersion))
    throw new RangeError(`A frame's ipVersion must be 4 or 6, not ${spec.ipVersion}`);
  return spec;
}

function withDefaults(spec: FrameSpec): Complete {
  const ipVersion = spec.ipVersion ?? 4;
  return {
    protocol: spec.protocol ?? 'udp',
    ipVersion,
    bytes: spec.bytes ?? DEFAULT_FRAME_BYTES,
    ethSrc: spec.ethSrc ?? '02:53:50:00:00:01',
    ethDst: spec.ethDst ?? '02:53:50:00:00:02',
    vlan: spec.vlan,
    ipSrc: spec.ipSrc ?? (ipVersion === 4 ? '198.18.0.1' : '2001:db8::1'),
    ipDst: spec.ipDst ?? (ipVersion === 4 ? '198.19.0.1' : '2001:db8:1::1'),
    dscp: spec.dscp ?? 0,
    ecn: spec.ecn ?? 0,
    sourcePort: spec.sourcePort ?? 49152,
    destinationPort: spec.destinationPort ?? 50000,
    arpOp: spec.arpOp ?? 1,
  };
}

/** The `ethType` that a flow needs to match such a frame. */
export function ethTypeOf({ protocol, ipVersion }: FrameSpec): number {
  if (protocol === 'arp') return EthType.arp;
  if (protocol === 'raw') return RAW_ETH_TYPE;
  return ipVersion === 6 ? EthType.ipv6 : EthType.ipv4;
}

function checkRange(name: string, value: number | undefined, min: number, max: number): void {
  if (value !== undefined && !(Number.isInteger(value) && value >= min && value <= max)) {
    throw new RangeError(
      `A frame's ${name} must be a whole number from ${min} to ${max}, not ${value}`,
    );
  }
}

function writeArp(packet: Buffer, spec: Complete): void {
  packet.set([0, 1, 8, 0, 6, 4]);
  packet.writeUInt16BE(spec.arpOp, 6);
  packet.set(bytesOf(parseMac(spec.ethSrc), 6), 8);
  packet.set(bytesOf(parseIpv4(spec.ipSrc), 4), 14);
  packet.set(bytesOf(spec.arpOp === 1 ? 0n : parseMac(spec.ethDst), 6), 18);
  packet.set(bytesOf(parseIpv4(spec.ipDst), 4), 24);
}

/** Returns both addresses, which the transport checksum covers. */
function writeIp(packet: Buffer, spec: Complete, ipProto: number): Buffer {
  const trafficClass = (spec.dscp << 2) | spec.ecn;
  if (spec.ipVersion === 6) {
    packet.writeUInt16BE(0x6000 | (trafficClass << 4), 0);
    packet.writeUInt16BE(packet.length - IPV6_BYTES, 4);
    packet.set([ipProto, HOP_LIMIT], 6);
    packet.set(bytesOf(parseIpv6(spec.ipSrc), 16), 8);
    packet.set(bytesOf(parseIpv6(spec.ipDst), 16), 24);
    return packet.subarray(8, IPV6_BYTES);
  }
  packet.set([0x45, trafficClass]);
  packet.writeUInt16BE(packet.length, 2);
  packet.set([0x40, 0, HOP_LIMIT, ipProto], 6);
  packet.set(bytesOf(parseIpv4(spec.ipSrc), 4), 12);
  packet.set(bytesOf(parseIpv4(spec.ipDst), 4), 16);
  packet.writeUInt16BE(internetChecksum(packet.subarray(0, IPV4_BYTES)), 10);
  return packet.subarray(12, IPV4_BYTES);
}

/** A frame built once, then stamped many times with a tag and a right checksum. */
export class FrameTemplate {
  private readonly frame: Buffer;
  private readonly tagOffset: number;
  private readonly checksum: { offset: number; sumWithoutTag: number } | undefined;

  constructor(written: FrameSpec) {
    const spec = requireKnown(written, withDefaults(written));
    const isIp = spec.protocol === 'udp' || spec.protocol === 'tcp';
    const network = ETHERNET_BYTES + (spec.vlan === undefined ? 0 : VLAN_TAG_BYTES);
    const transport = network + (spec.ipVersion === 6 ? IPV6_BYTES : IPV4_BYTES);
    this.tagOffset = {
      udp: transport + UDP_BYTES,
      tcp: transport + TCP_BYTES,
      arp: network + ARP_BYTES,
      raw: network,
    }[spec.protocol];
    const shortest = Math.max(MIN_ETHERNET_BYTES, this.tagOffset + TAG_BYTES);
    checkRange('length in bytes', spec.bytes, shortest, MAX_FRAME_BYTES);
    checkRange('DSCP', spec.dscp, 0, 63);
    checkRange('ECN', spec.ecn, 0, 3);
    checkRange('VLAN id', spec.vlan, 0, 4095);
    checkRange('source port', spec.sourcePort, 0, 0xffff);
    checkRange('destination port', spec.destinationPort, 0, 0xffff);
    checkRange('ARP operation', spec.arpOp, 0, 0xffff);

    this.frame = Buffer.alloc(spec.bytes);
    for (let offset = this.tagOffset + TAG_BYTES; offset < spec.bytes; offset++) {
      this.frame[offset] = offset * 7;
    }
    this.frame.set(bytesOf(parseMac(spec.ethDst), 6), 0);
    this.frame.set(bytesOf(parseMac(spec.ethSrc), 6), 6);
    if (spec.vlan !== undefined) this.frame.writeUInt32BE(EthType.vlan * 0x10000 + spec.vlan, 12);
    this.frame.writeUInt16BE(ethTypeOf(spec), network - 2);
    if (spec.protocol === 'arp') writeArp(this.frame.subarray(network), spec);
    this.checksum = isIp ? this.writeIpAndTransport(spec, network, transport) : undefined;
  }

  get bytes(): number {
    return this.frame.length;
  }

  stamp(tag: Tag, target: Buffer = Buffer.alloc(this.frame.length)): Buffer {
    this.frame.copy(target);
    writeTag(target, this.tagOffset, tag);
    if (this.checksum) {
      const tagBytes = target.subarray(this.tagOffset, this.tagOffset + TAG_BYTES);
      const sum = internetChecksum(tagBytes, this.checksum.sumWithoutTag);
      // In UDP a zero means "no checksum"; all ones is the same sum.
      target.writeUInt16BE(sum === 0 ? 0xffff : sum, this.checksum.offset);
    }
    return target;
  }

  private writeIpAndTransport(
    spec: Complete,
    network: number,
    transport: number,
  ): { offset: number; sumWithoutTag: number } {
    const isUdp = spec.protocol === 'udp';
    const ipProto = isUdp ? IpProto.udp : IpProto.tcp;
    const addresses = writeIp(this.frame.subarray(network), spec, ipProto);
    const segment = this.frame.subarray(transport);
    segment.writeUInt16BE(spec.sourcePort, 0);
    segment.writeUInt16BE(spec.destinationPort, 2);
    if (isUdp) segment.writeUInt16BE(segment.length, 4);
    // A header of five words, the ACK flag and a full window.
    else segment.set([0x50, 0x10, 0xff, 0xff], 12);
    const pseudoHeader = onesComplementSum(addresses, ipProto + segment.length);
    return {
      offset: transport + (isUdp ? 6 : 16),
      sumWithoutTag: onesComplementSum(segment, pseudoHeader),
    };
  }
}
