// The runs of bits that Nicira's actions read and write: see ovs-actions(7).
import { type FieldName, isFieldName } from '../../openflow/fields.js';
import { type Subfield, widthOf } from '../../openflow/nicira/subfields.js';
import type { Packet } from '../frames/packet.js';
import { matchableFields, settableFields } from '../frames/places.js';
import { refuse } from '../refusal.js';
import { type Criteria, ensuresField } from './criteria.js';

export interface Bits {
  field: FieldName;
  shift: bigint;
  /** In its place within the field. */
  mask: bigint;
}

const writableFields: readonly FieldName[] = [...settableFields, 'metadata'];

function bitsOf({ field, offset, bits }: Subfield, allowed: readonly FieldName[]): Bits {
  // The port as OpenFlow 1.0 had it, which is the same for every port that this switch can have.
  const name = field === 'inPort16' ? 'inPort' : field;
  if (!isFieldName(name) || !allowed.includes(name)) refuse('OFPBAC_BAD_SET_TYPE');
  if (offset + bits > widthOf(field)) refuse('OFPBAC_BAD_SET_ARGUMENT');
  const shift = BigInt(offset);
  return { field: name, shift, mask: ((1n << BigInt(bits)) - 1n) << shift };
}

function ensured(bits: Bits, criteria: Criteria | undefined): Bits {
  if (criteria && !ensuresField(criteria, bits.field)) refuse('OFPBAC_MATCH_INCONSISTENT');
  return bits;
}

/** With `criteria`, every frame that meets them must have the field. */
export function readable(subfield: Subfield, criteria?: Criteria): Bits {
  return ensured(bitsOf(subfield, matchableFields), criteria);
}

export function writable(subfield: Subfield, criteria?: Criteria): Bits {
  return ensured(bitsOf(subfield, writableFields), criteria);
}

export function requireFits(value: bigint, { bits }: Subfield): bigint {
  return value >> BigInt(bits) === 0n ? value : refuse('OFPBAC_BAD_ARGUMENT');
}

export function readBits(packet: Packet, { field, shift, mask }: Bits): bigint {
  return ((packet.read(field) ?? 0n) & mask) >> shift;
}

export function writeBits(packet: Packet, { field, shift, mask }: Bits, value: bigint): void {
  packet.write(field, ((packet.read(field) ?? 0n) & ~mask) | (value << shift));
}
