import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onesComplementSum } from '../../harness/packet/checksum.js';
import { differencesOf } from '../../harness/packet/ryu/differences.js';
import { dissect } from '../../harness/packet/ryu/dissection.js';
import { callableNames, FrameRecipe, seededRandom } from '../../harness/packet/ryu/frame.js';
import { NumberedFrames } from '../../harness/packet/ryu/numbered-frames.js';
import { PatternError } from '../../harness/packet/ryu/pattern-error.js';
import { findTagOffset, tagAt } from '../../harness/packet/tag.js';
import { askRyu } from './oracle.js';
import { sampleFrames } from './sample-frames.js';

const recipeOf = (lines: string[], seed = 'seed') => new FrameRecipe(lines, seededRandom(seed));
const bytesOf = (...lines: string[]) => recipeOf(lines).build().bytes;

test("every header has the bytes that Ryu's library gives it", async () => {
  const { frames, classes } = await askRyu({ frames: sampleFrames });

  sampleFrames.forEach((lines, index) =>
    expect.soft(bytesOf(...lines).toString('hex'), lines.join(' / ')).toBe(frames[index]),
  );
  const text = sampleFrames.flat().join(' ');
  const untried = callableNames.filter((name) => !new RegExp(`\\b${name}\\(`).test(text));
  // The library cannot serialize these two.
  expect(untried).toEqual(['str', 'nd_option_mtu']);
  const lacking = Object.entries(classes)
    .filter(([name, { isBase }]) => !isBase && !callableNames.includes(name))
    .filter(([, { module }]) => !/^(bgp|ospf|zebra|openflow|packet|stream_parser)$/.test(module));
  // These two only choose a class when a frame is read.
  expect(lacking.map(([name]) => name).sort()).toEqual(['routing', 'slow']);
});

test("SCTP's checksum is that of RFC 3720's example of 32 zeros", () => {
  const packet = bytesOf('ethernet()', 'sctp(0, 0, chunks=bytes(20))').subarray(14);
  expect(packet.toString('hex', 8, 12)).toBe('aa36918a');
});

test("the MTU option is RFC 4861's", () => {
  expect(bytesOf('ethernet()', 'nd_option_mtu(1400)').toString('hex', 14, 22)).toBe(
    '0501000000000578',
  );
});

test('text stands for bytes, as in patterns from the days of Python 2', () => {
  expect(bytesOf('ethernet()', String.raw`str('\x11' * 3)`)).toEqual(
    bytesOf('ethernet()', 'bytes([17] * 3)'),
  );
});

test.for([
  ["__import__('os')", '"__import__" is no header or function'],
  ["eval('1')", '"eval" is no header or function'],
  ['bytes(1).__class__', '".__class__" is not understood'],
  ['constructor()', '"constructor" is no header or function'],
  ['[x for x in bytes(9)]', '"x" is neither a call nor a constant'],
  ['ipv5()', 'the nearest is "ipv4"'],
  ['ipv4(tll=1)', 'has no argument "tll"'],
  ['ipv4(ttl=256)', 'ttl: 256 does not fit in 8 bits'],
  ["ipv4(src='198.18.0')", 'src:'],
  ['ipv4(ttl=1.5)', '"1.5" is not a whole number'],
  ['tcp()', 'needs ipv4 or ipv6'],
  ["b'a' * 10 ** 12", 'over the limit'],
  ['bytes(9 ** 9 ** 9)', 'a power or shift must be from 0 to 512'],
  ['bytes(1 // 0)', 'divides by zero'],
  [`${'('.repeat(500)}1${')'.repeat(500)}`, 'nested more than 32 deep'],
  [`bytes(${'1+'.repeat(30_000)}1)`, 'at most 4000 words'],
  ['bytes(60000)', 'bytes, not 60014'],
])('expression %# is refused, with the word at fault', ([line, message]) => {
  expect(() => bytesOf('ethernet()', line)).toThrow(PatternError);
  expect(() => bytesOf('ethernet()', line)).toThrow(message);
});

test('a cut or garbled expression gives a frame or a PatternError', () => {
  const piece = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom('None', '[]', '-1', "b''", '**', ')', '0'),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...sampleFrames),
      fc.nat(),
      fc.nat(12),
      piece,
      (lines, at, cut, put) => {
        const text = lines.join('/');
        const start = at % text.length;
        try {
          bytesOf(text.slice(0, start) + put + text.slice(start + cut));
        } catch (error) {
          if (!(error instanceof PatternError)) throw error;
        }
      },
    ),
    { numRuns: 3000 },
  );
});

test('randint follows the seed, and reaches both ends of its range', () => {
  const drawn = (seed: string) => {
    const recipe = recipeOf(['ethernet()', 'bytes([randint(3, 6)])'], seed);
    return Array.from({ length: 100 }, () => recipe.build().bytes[14]);
  };
  expect(drawn('a')).toEqual(drawn('a'));
  expect(drawn('a')).not.toEqual(drawn('b'));
  expect([...new Set(drawn('a'))].sort()).toEqual([3, 4, 5, 6]);
});

test("a numbered frame has its tag, and keeps the sum that the pattern's checksums cover", () => {
  fc.assert(
    fc.property(fc.nat(100), fc.nat(2 ** 32 - 1), (length, sequence) => {
      const recipe = recipeOf(['ethernet()', 'ipv6()', 'tcp()', `b'x' * ${length}`]);
      const source = new NumberedFrames(recipe);
      const frame = Buffer.alloc(source.bytes);
      const tag = { nonce: 7, stream: 0, sequence };
      source.stamp(tag, frame);
      expect(tagAt(frame, findTagOffset(frame))).toEqual(tag);
      const plain = recipe.build(source.extraBytes).bytes;
      expect(onesComplementSum(frame) % 0xffff).toBe(onesComplementSum(plain) % 0xffff);
    }),
  );
});

test("any changed bit but the padding's is a difference, and a changed field is named", () => {
  fc.assert(
    fc.property(fc.constantFrom(...sampleFrames), fc.nat(), fc.nat(7), (lines, at, bit) => {
      const [sent, changed] = [bytesOf(...lines), bytesOf(...lines)];
      changed[at % Math.min(sent.length, dissect(sent).end)] ^= 1 << bit;
      expect(differencesOf(sent, changed)).not.toEqual([]);
    }),
    { numRuns: 2000 },
  );
  const plain = bytesOf('ethernet()', 'ipv4(ttl=64)');
  expect(differencesOf(plain, bytesOf('ethernet()', 'ipv4(ttl=63)'))[0]).toBe(
    'ipv4.ttl is 63, not 64',
  );
  expect(
    differencesOf(plain, bytesOf('ethernet(ethertype=0x8100)', 'vlan()', 'ipv4(ttl=64)'))[0],
  ).toBe('its headers are ethernet/vlan/ipv4, not ethernet/ipv4');
  // Popping a tag leaves a short frame, which a link may pad or not.
  expect(differencesOf(plain, plain.subarray(0, 56))).toEqual([]);
});

test('padding may hold anything, but may not grow without end', () => {
  const plain = bytesOf('ethernet()', 'ipv4(ttl=64)');
  const repadded = (bytes: number, fill: number) =>
    Buffer.concat([plain.subarray(0, 34), Buffer.alloc(bytes - 34, fill)]);
  for (const bytes of [34, 60, 64, 78])
    expect(differencesOf(plain, repadded(bytes, 0xa5))).toEqual([]);
  expect(differencesOf(plain, repadded(200, 0))).toEqual(['it has 200 bytes, not 60']);
});
