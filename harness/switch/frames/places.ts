// Where each header field lies: one table for matching and for set-field.
import { type FieldName, fieldNames, isRegister } from '../../openflow/fields.js';
import type { Layer } from './layers.js';

export type HeaderField = FieldName | 'nwTtl';

export interface Place {
  layer: Layer;
  offset: number;
  bytes: number;
  /** For a field that fills only part of its bytes. */
  bits?: { shift: bigint; mask: bigint };
}

function at(layer: Layer, offset: number, bytes: number, width?: number, shift = 0): Place {
  const bits =
    width === undefined ? undefined : { shift: BigInt(shift), mask: (1n << BigInt(width)) - 1n };
  return { layer, offset, bytes, bits };
}

export const places: Partial<Record<HeaderField, readonly Place[]>> = {
  ethDst: [at('ethernet', 0, 6)],
  ethSrc: [at('ethernet', 6, 6)],
  ethType: [at('ethType', 0, 2)],
  vlanVid: [at('vlan', 2, 2, 12)],
  vlanPcp: [at('vlan', 2, 2, 3, 13)],
  ipDscp: [at('ipv4', 1, 1, 6, 2), at('ipv6', 0, 2, 6, 6)],
  ipEcn: [at('ipv4', 1, 1, 2), at('ipv6', 0, 2, 2, 4)],
  ipProto: [at('ipProto', 0, 1)],
  nwTtl: [at('ipv4', 8, 1), at('ipv6', 7, 1)],
  ipv4Src: [at('ipv4', 12, 4)],
  ipv4Dst: [at('ipv4', 16, 4)],
  tcpSrc: [at('tcp', 0, 2)],
  tcpDst: [at('tcp', 2, 2)],
  udpSrc: [at('udp', 0, 2)],
  udpDst: [at('udp', 2, 2)],
  sctpSrc: [at('sctp', 0, 2)],
  sctpDst: [at('sctp', 2, 2)],
  icmpv4Type: [at('icmpv4', 0, 1)],
  icmpv4Code: [at('icmpv4', 1, 1)],
  arpOp: [at('arp', 6, 2)],
  arpSha: [at('arp', 8, 6)],
  arpSpa: [at('arp', 14, 4)],
  arpTha: [at('arp', 18, 6)],
  arpTpa: [at('arp', 24, 4)],
  ipv6Src: [at('ipv6', 8, 16)],
  ipv6Dst: [at('ipv6', 24, 16)],
  ipv6Flabel: [at('ipv6', 0, 4, 20)],
  icmpv6Type: [at('icmpv6', 0, 1)],
  icmpv6Code: [at('icmpv6', 1, 1)],
  ipv6NdTarget: [at('neighbourDiscovery', 8, 16)],
  ipv6NdSll: [at('sourceLinkOption', 2, 6)],
  ipv6NdTll: [at('targetLinkOption', 2, 6)],
};

const pipelineFields: readonly FieldName[] = ['inPort', 'inPhyPort', 'metadata', 'tunnelId'];
const readOnlyFields: readonly FieldName[] = [
  'inPort',
  'inPhyPort',
  'metadata',
  'ethType',
  'ipProto',
];

export const matchableFields: readonly FieldName[] = fieldNames.filter(
  (field) => field in places || pipelineFields.includes(field) || isRegister(field),
);

export const settableFields: readonly FieldName[] = matchableFields.filter(
  (field) => !readOnlyFields.includes(field),
);
