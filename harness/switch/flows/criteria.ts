// A match, checked and in one canonical form, and the relations between two of them.
import { type FieldName, fields } from '../../openflow/fields.js';
import type { Match } from '../../openflow/match.js';
import { VLAN_PRESENT } from '../../openflow/reserved.js';
import { within10 } from '../../openflow/v10/match.js';
import { EthType, IpProto } from '../../packet/headers.js';
import { Neighbour } from '../frames/layers.js';
import { matchableFields } from '../frames/places.js';
import { refuse } from '../refusal.js';

export interface Criterion {
  field: FieldName;
  value: bigint;
  mask: bigint;
}

/** In the order of the fields' numbers, without any that a mask of zero leaves open. */
export type Criteria = readonly Criterion[];

type Prerequisite = readonly [needs: FieldName, oneOf: readonly number[], of: FieldName[]];

const prerequisites: readonly Prerequisite[] = [
  ['ethType', [EthType.ipv4, EthType.ipv6], ['ipDscp', 'ipEcn', 'ipProto']],
  ['ethType', [EthType.ipv4], ['ipv4Src', 'ipv4Dst', 'icmpv4Type', 'icmpv4Code']],
  ['ethType', [EthType.ipv6], ['ipv6Src', 'ipv6Dst', 'ipv6Flabel', 'icmpv6Type', 'icmpv6Code']],
  ['ethType', [EthType.arp], ['arpOp', 'arpSpa', 'arpTpa', 'arpSha', 'arpTha']],
  ['ipProto', [IpProto.tcp], ['tcpSrc', 'tcpDst']],
  ['ipProto', [IpProto.udp], ['udpSrc', 'udpDst']],
  ['ipProto', [IpProto.sctp], ['sctpSrc', 'sctpDst']],
  ['ipProto', [IpProto.icmp], ['icmpv4Type', 'icmpv4Code']],
  ['ipProto', [IpProto.icmpv6], ['icmpv6Type', 'icmpv6Code']],
  ['icmpv6Type', [Neighbour.solicitation, Neighbour.advertisement], ['ipv6NdTarget']],
  ['icmpv6Type', [Neighbour.solicitation], ['ipv6NdSll']],
  ['icmpv6Type', [Neighbour.advertisement], ['ipv6NdTll']],
];

function criterionOn(criteria: Criteria, field: FieldName): Criterion | undefined {
  return criteria.find((one) => one.field === field);
}

/** Whether every frame that meets the criteria is of a kind that has the field. */
export function ensuresField(criteria: Criteria, field: FieldName): boolean {
  const valueOf = (name: FieldName): number => Number(criterionOn(criteria, name)?.value ?? -1);
  if (field === 'inPhyPort') return valueOf('inPort') >= 0;
  if (field === 'vlanPcp') return valueOf('vlanVid') >= VLAN_PRESENT;
  return prerequisites.every(
    ([needs, oneOf, of]) => !of.includes(field) || oneOf.includes(valueOf(needs)),
  );
}

export function allBitsOf(field: FieldName): bigint {
  return (1n << BigInt(fields[field].bits)) - 1n;
}

/** Refuses a match that breaks a rule of "Flow Match Structures". */
export function criteriaOf(match: Match): Criteria {
  const found: Criterion[] = [];
  for (const entry of within10(match)) {
    if (entry.field === 'unknown' || !matchableFields.includes(entry.field))
      refuse('OFPBMC_BAD_FIELD');
    const { field, value } = entry;
    const allBits = allBitsOf(field);
    const mask = (entry.mask ?? allBits) & allBits;
    if (criterionOn(found, field)) refuse('OFPBMC_DUP_FIELD');
    if (entry.mask !== undefined && !fields[field].maskable) refuse('OFPBMC_BAD_MASK');
    if (value > allBits) refuse('OFPBMC_BAD_VALUE');
    if ((value & ~mask) !== 0n) refuse('OFPBMC_BAD_WILDCARDS');
    found.push({ field, value, mask });
  }
  if (!found.every(({ field }) => ensuresField(found, field))) refuse('OFPBMC_BAD_PREREQ');
  return found
    .filter(({ mask }) => mask !== 0n)
    .sort((a, b) => fields[a.field].id - fields[b.field].id);
}

/** Whether every frame that meets `narrow` also meets `wide`. */
export function covers(wide: Criteria, narrow: Criteria): boolean {
  return wide.every(({ field, value, mask }) => {
    const other = criterionOn(narrow, field);
    return other !== undefined && (other.mask & mask) === mask && (other.value & mask) === value;
  });
}

/** Whether one frame can meet both. */
export function overlaps(first: Criteria, second: Criteria): boolean {
  return first.every(({ field, value, mask }) => {
    const other = criterionOn(second, field);
    return other === undefined || ((other.value ^ value) & other.mask & mask) === 0n;
  });
}
