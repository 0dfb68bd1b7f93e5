import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MalformedMessage } from '../../harness/openflow/errors.js';
import { LimiterFraming } from '../../harness/openflow/limiters/framing.js';
import { formatWithLimiters } from '../../harness/openflow/limiters/print.js';
import { limiterDeletion, limiterSettings } from '../../harness/openflow/limiters/rules.js';
import { limiterFlagNames, ReservedLimiter } from '../../harness/openflow/limiters/structures.js';
import { drop, flowMessage, outputTo, remark } from '../../harness/openflow/rules.js';

const framing = new LimiterFraming();
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const both = [
  drop({ kbps: 0x2000, burst: 0x30 }),
  remark({ kbps: 500, burst: 0x30, precLevel: 1 }),
];

test("the bytes are those of the proposal's C structures", () => {
  const settings = limiterSettings(0x01020304, { bands: both, stats: true });
  const config = '01020304 0000003d 00002000 000001f4 00000030';
  const counts = { packetCount: 1n, byteCount: 2n, packetDrop: 3n, byteDrop: 4n };
  const stats = { ...settings, flowCount: 9, ...counts, packetMark: 5n, byteMark: 6n };
  const longs = [1, 2, 3, 4, 5, 6].map((count) => `${count}`.padStart(16, '0')).join('');

  expect(framing.mod({ ...settings, command: 'modify' }).data).toEqual(hex(`${config} 0001 0000`));
  expect(framing.mod(limiterDeletion(7)).data.readUInt16BE(20), 'OFPFC_DELETE').toBe(3);
  expect(framing.action(0x01020304).data).toEqual(hex('0001 0008 01020304'));
  expect(framing.statsReply([stats]).data).toEqual(hex(`${config} 00000009 ${longs}`));
  expect(
    ['kbps', 'pktps', 'drop', 'mark', 'burst', 'stats'].map((flag) =>
      framing.capabilitiesReply([flag]).data.readUInt32BE(),
    ),
  ).toEqual([1, 2, 4, 8, 16, 32]);
});

const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const u16 = fc.integer({ min: 0, max: 0xffff });

test('all that is written is read back, under its own numbers and under no other vendor', () => {
  const numbers = fc.record({
    limiterVendorId: u32,
    limiterModSubtype: u32,
    limiterActionSubtype: u16,
  });
  const request = fc.record({
    command: fc.constantFrom('add', 'modify', 'delete', 77),
    flags: fc.subarray([...limiterFlagNames]),
    limiterId: u32,
    dropRate: u32,
    markRate: u32,
    burstSize: u32,
  });
  fc.assert(
    fc.property(numbers, request, (own, mod) => {
      const ours = new LimiterFraming(own);
      const theirs = new LimiterFraming({
        ...own,
        limiterVendorId: (own.limiterVendorId ^ 1) >>> 0,
      });
      const query = { type: 'stats', limiterId: mod.limiterId } as const;
      const read = (reader: LimiterFraming) => [
        reader.readMod(ours.mod(mod)),
        reader.readAction(ours.action(mod.limiterId)),
        reader.readQuery(ours.query(query)),
        reader.readCapabilities(ours.capabilitiesReply(mod.flags)),
      ];

      expect(read(ours)).toEqual([mod, mod.limiterId, query, mod.flags]);
      expect(read(theirs)).toEqual([undefined, undefined, undefined, undefined]);
    }),
  );
});

test('a body of a wrong length is malformed, and can still be shown', () => {
  for (let length = 0; length < 80; length++) {
    const message = { ...framing.mod(limiterDeletion(1)), data: Buffer.alloc(length) };
    if (length !== 24) expect(() => framing.readMod(message)).toThrow(MalformedMessage);
    if (length % 72 !== 0) expect(() => framing.readStats(message)).toThrow(MalformedMessage);
    expect(formatWithLimiters(framing, message)).toMatch(length === 24 ? /^add-limiter/ : /^exper/);
  }
});

test.for([
  [[], /needs bands/],
  [[drop({ kbps: 1 }), remark({ pktps: 1, precLevel: 1 })], /one unit/],
  [[both[0], remark({ kbps: 1, burst: 2, precLevel: 1 })], /one burst size/],
  [[drop({ kbps: 1 }), drop({ kbps: 2 })], /at most one drop band/],
  [[remark({ kbps: 1, precLevel: 2 })], /by one level/],
] as const)('a meter that no limiter can stand for is refused: %#', ([bands, reason]) => {
  expect(() => limiterSettings(1, { bands: [...bands] })).toThrow(reason);
});

test('limiters and their actions are shown by name', () => {
  const settings = limiterSettings(ReservedLimiter.defaultRule, { bands: both });
  const flow = flowMessage({ actions: [framing.action(7), framing.action(8), outputTo(2)] });

  expect(formatWithLimiters(framing, framing.mod({ ...settings, command: 'modify' }))).toBe(
    'mod-limiter limiter=default_rule,kbps,drop,mark,burst,drop_rate=8192,mark_rate=500,burst_size=48',
  );
  expect(formatWithLimiters(framing, flow)).toMatch(/actions=limit:7,limit:8,output:2$/);
});
