// How a frame that came out differs from the one that a pattern expects.
import { type DissectedHeader, dissect, formatField } from './dissection.js';

const LEAST_FRAME_BYTES = 60;
/** A padded frame, with a PBB header and a VLAN tag pushed on it. */
const MOST_PADDED_BYTES = LEAST_FRAME_BYTES + 22;
const MOST_LISTED = 8;

/**
 * Ethernet's padding comes and goes with tags and with the link, and may hold anything. This gives
 * both frames without it. A frame that is longer than padding explains keeps its whole length.
 */
function withoutPadding(expected: Buffer, seen: Buffer): [Buffer, Buffer] {
  const { end } = dissect(expected);
  const length = expected.subarray(end).every((byte) => byte === 0) ? end : expected.length;
  const longest = Math.max(expected.length, length < MOST_PADDED_BYTES ? MOST_PADDED_BYTES : 0);
  // A virtual link does not pad, so zeros that the pattern counts as content may be missing.
  const padded = Buffer.concat([seen], Math.max(seen.length, LEAST_FRAME_BYTES));
  return [expected.subarray(0, length), seen.length > longest ? seen : padded.subarray(0, length)];
}

const stackOf = (headers: readonly DissectedHeader[]): string =>
  headers.map(({ name }) => name).join('/');

function fieldDifferences(expected: DissectedHeader, seen: DissectedHeader): string[] {
  return [...expected.fields].flatMap(([field, wanted]) => {
    const value = seen.fields.get(field) ?? wanted;
    const words = (one: bigint): string => formatField(expected.name, field, one);
    return value === wanted
      ? []
      : `${expected.name}.${field} is ${words(value)}, not ${words(wanted)}`;
  });
}

/** Empty if they are the same frame. */
export function differencesOf(expected: Buffer, seen: Buffer): string[] {
  if (expected.equals(seen)) return [];
  const [wanted, got] = withoutPadding(expected, seen);
  if (wanted.equals(got)) return [];
  const [ours, theirs] = [dissect(expected), dissect(seen)];
  const parting = ours.headers.findIndex(({ name }, index) => theirs.headers[index]?.name !== name);
  const found = ours.headers
    .slice(0, parting < 0 ? undefined : parting)
    .flatMap((header, index) => fieldDifferences(header, theirs.headers[index] ?? header));
  const stacks = [stackOf(theirs.headers), stackOf(ours.headers)];
  if (stacks[0] !== stacks[1]) found.unshift(`its headers are ${stacks.join(', not ')}`);
  if (wanted.length !== got.length)
    found.push(`it has ${seen.length} bytes, not ${expected.length}`);
  else {
    const from = found.length > 0 ? ours.payloadOffset : 0;
    const offset = wanted.findIndex((byte, index) => index >= from && byte !== got[index]);
    const hex = (frame: Buffer): string => `0x${frame.toString('hex', offset, offset + 1)}`;
    if (offset >= 0) found.push(`byte ${offset} is ${hex(got)}, not ${hex(wanted)}`);
  }
  return found.slice(0, MOST_LISTED);
}
