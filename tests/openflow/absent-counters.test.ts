import { expect, test } from 'vitest';
import { decodeMessage, encodeMessage } from '../../harness/openflow/codec.js';

/** A multipart reply of this kind whose one entry is all ones, but for the given bytes. */
function replyOfOnes(
  kind: number,
  entryBytes: number,
  mend: (entry: Buffer) => void = () => undefined,
) {
  const entry = Buffer.alloc(entryBytes, 0xff);
  mend(entry);
  const head = Buffer.from([4, 19, 0, 16 + entryBytes, 0, 0, 0, 7, 0, kind, 0, 0, 0, 0, 0, 0]);
  return Buffer.concat([head, entry]);
}

const COUNTER = /Count$|^duration|^[rt]x[A-Z]|^collisions$/;

function countersIn(value: unknown): [string, unknown][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([name, inner]) =>
    COUNTER.test(name) ? [[name, inner]] : countersIn(inner),
  );
}

test.for([
  [
    'flow',
    replyOfOnes(1, 56, (entry) => {
      entry.writeUInt16BE(56, 0);
      entry.fill(0, 48).set([0, 1, 0, 4], 48);
    }),
  ],
  ['aggregate', replyOfOnes(2, 24)],
  ['table', replyOfOnes(3, 24)],
  ['port', replyOfOnes(4, 112)],
  ['queue', replyOfOnes(5, 40)],
  ['group', replyOfOnes(6, 56, (entry) => entry.writeUInt16BE(56, 0))],
  ['meter', replyOfOnes(9, 56, (entry) => entry.writeUInt16BE(56, 4))],
] as const)('every counter of %s statistics that reads all ones is absent', ([, bytes]) => {
  const { message, xid } = decodeMessage(bytes);

  const counters = countersIn(message);
  expect(counters.length).toBeGreaterThanOrEqual(3);
  expect(counters.filter(([, value]) => value !== undefined)).toEqual([]);
  expect(decodeMessage(encodeMessage(message, xid)).message).toEqual(message);
});
