import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { analyzeCaptures } from '../../../harness/analyze/captures.js';
import { encodePcapng } from '../../../harness/packet/pcapng.js';
import { InputError } from '../../../harness/system/errors.js';
import { block, captureFiles, numbers, sectionHeader } from '../../packet/capture-files.js';
import { tsharkFields } from '../../packet/tshark.js';
import { scratchFile } from '../../support/command.js';
import { ethernet, ethType, hex, ipv4, ipv6, pcap, tcp, udp } from './written-frames.js';
import fc from 'fast-check';

const analyze = (file: Buffer, request = {}) =>
  analyzeCaptures([scratchFile('capture', file)], request);

/** As Ethernet frames, 100 bytes of EF, 200 of EF over IPv6 and 700 of AF11, over two milliseconds. */
const packets = [
  ipv4(17, udp(9, Buffer.alloc(58)), 46),
  ipv6(17, udp(9, Buffer.alloc(130)), 46),
  ipv4(17, udp(9, Buffer.alloc(658)), 10),
];
const behind = (header: (type: string) => string) => (packet: Buffer) =>
  Buffer.concat([hex(header(ethType(packet))), packet]);
const cookedV1 = (way: number) => behind((type) => `000${way} 0001 0006 0200000000010000 ${type}`);
const cookedV2 = (device: number, way: number) =>
  behind((type) => `${type} 0000 0000000${device} 0001 0${way} 06 0200000000010000`);

const links: [string, number, (packet: Buffer) => Buffer, number][] = [
  ['Ethernet', 1, (packet) => ethernet(packet), 0],
  ['a VLAN tag', 1, (packet) => ethernet(packet, '8100000a'), 4],
  ['three stacked tags', 1, (packet) => ethernet(packet, '88a8000a 9100000b 8100000c'), 12],
  ['Linux cooked v1', 113, cookedV1(0), 0],
  ['Linux cooked v2', 276, cookedV2(2, 0), 0],
  ['raw IP', 101, (packet) => packet, 0],
  ['BSD loopback', 0, behind((type) => (type === '0800' ? '02000000' : '1e000000')), 0],
];

test.each(links)('%s gives the same table, at any snap length', async (_, linkType, wrap, tags) => {
  for (const snapBytes of [65_535, 28]) {
    const [table] = (await analyze(pcap(packets.map(wrap), { linkType, snapBytes }))).interfaces;
    expect(table).toMatchObject({ seconds: 0.002, frames: 3, notIp: { frames: 0 } });
    expect(table.byDscp).toEqual([
      {
        dscp: 10,
        name: 'AF11 (10)',
        frames: 1,
        bytes: 700 + tags,
        kbps: expect.closeTo(4 * (700 + tags)),
        ipv6Frames: 0,
      },
      {
        dscp: 46,
        name: 'EF (46)',
        frames: 2,
        bytes: 300 + 2 * tags,
        kbps: expect.closeTo(4 * (300 + 2 * tags)),
        ipv6Frames: 1,
      },
    ]);
  }
});

test('Wireshark finds the same code points behind each of those headers', async () => {
  const words = (...values: number[]) => numbers(false, 4, ...values);
  const sections = links.flatMap(([, linkType, wrap]) => [
    sectionHeader(false),
    block(false, 1, words(linkType, 0)),
    ...packets
      .map(wrap)
      .map((data) => block(false, 6, words(0, 0, 0, data.length, data.length), data)),
  ]);
  const path = scratchFile('all.pcapng', Buffer.concat(sections));
  const rows = await tsharkFields(path, ['ip.dsfield.dscp', 'ipv6.tclass.dscp']);
  expect(rows.map((row) => Object.values(row).join(''))).toEqual(
    links.flatMap(() => ['46', '46', '10']),
  );
  const { interfaces } = await analyzeCaptures([path]);
  expect(interfaces.map(({ frames }) => frames)).toEqual([9, 3, 3, 3, 3]);
});

test('a frame that is seen on both sides is counted once on each', async () => {
  const frames = ['eth1', 'eth2'].map((source) => ({
    source,
    timeNs: 0n,
    wireBytes: 100,
    data: ethernet(packets[0]),
  }));
  const files = [
    encodePcapng(frames),
    pcap([cookedV1(3)(packets[0]), cookedV1(4)(packets[0])], { linkType: 113 }),
    pcap([cookedV2(2, 3)(packets[0]), cookedV2(5, 4)(packets[0])], { linkType: 276 }),
  ];
  const { interfaces } = await analyzeCaptures(files.map((file) => scratchFile('capture', file)));
  expect(interfaces.map(({ name }) => name)).toEqual([
    'eth1',
    'eth2',
    '0/in',
    '0/out',
    '0/2/in',
    '0/5/out',
  ]);
  for (const one of interfaces) expect(one).toMatchObject({ frames: 1, bytes: 100, kbps: null });
});

test('every file format gives every frame, byte and second', async () => {
  await fc.assert(
    fc.asyncProperty(captureFiles, async ({ records, frames }) => {
      const { interfaces } = await analyze(Buffer.concat(records));
      expect(interfaces.reduce((sum, one) => sum + one.frames, 0)).toBe(frames.length);
      expect(interfaces.reduce((sum, one) => sum + one.bytes, 0)).toBe(
        frames.reduce((sum, one) => sum + one.wireBytes, 0),
      );
      const times = frames.map(({ timeNs }) => Number(timeNs) / 1e9);
      if (interfaces.length === 1)
        expect(interfaces[0].seconds).toBeCloseTo(Math.max(...times) - Math.min(...times), 5);
    }),
    { numRuns: 60 },
  );
});

test('frames that are cut or garbled anywhere are still counted', async () => {
  const messages = [
    tcp(6653, 1, hex('0401000c00000001 00010001')),
    udp(6343, hex('00000005 00000001')),
    udp(4739, hex('000a0008 00000000')),
  ];
  const sound = messages.flatMap((one, index) =>
    [ipv4, ipv6].map((ip) => ethernet(ip(index ? 17 : 6, one))),
  );
  const damaged = fc
    .tuple(
      fc.constantFrom(...sound),
      fc.array(fc.tuple(fc.nat(95), fc.nat(255)), { maxLength: 4 }),
      fc.integer({ min: 1, max: 130 }),
    )
    .map(([frame, changes, length]) => {
      const copy = Buffer.from(frame.subarray(0, length));
      for (const [offset, byte] of changes) copy[offset] = byte;
      return copy;
    });
  const { interfaces } = await analyze(pcap(fc.sample(damaged, 5000)), {
    rate: 1000,
    allFlows: true,
  });
  expect(interfaces[0].frames).toBe(5000);
});

test('a file that is cut, zipped or not, gives a warning and the frames so far', async () => {
  // Over two megabytes, so that frames lie across the reader's chunks.
  const file = pcap(Array(3000).fill(ethernet(packets[2])));
  const stored = gzipSync(file, { level: 0 });
  const cuts: [Buffer, number, RegExp][] = [
    [file.subarray(0, -1), 2999, /it is cut short, at byte \d+, after 2999 frames/],
    [gzipSync(file.subarray(0, -1)), 2999, /it is cut short/],
    [gzipSync(file).subarray(0, -4), 3000, /its gzip is cut short/],
    [stored.subarray(0, -1000), 2998, /its gzip is cut short/],
  ];
  for (const [cut, frames, warning] of cuts) {
    expect(await analyze(cut)).toMatchObject({
      interfaces: [{ frames, bytes: 700 * frames }],
      warnings: [expect.stringMatching(warning)],
    });
  }
  const padded = Buffer.concat([gzipSync(file), Buffer.alloc(100_000)]);
  expect(await analyze(padded)).toMatchObject({ interfaces: [{ frames: 3000 }], warnings: [] });
});

test.each<[string, Buffer, RegExp]>([
  ['text', Buffer.from('No.,Time,Source'), /neither pcap nor pcapng/],
  ['a cut file header', pcap([]).subarray(0, 10), /cut short, at byte 0/],
  ['Zstandard', hex('28b52ffd 0000'), /Zstandard: unpack it first/],
  ['damaged gzip', gzipSync(pcap([])).fill(0xff, 10), /gzip is damaged/],
  ['damaged in the middle', Buffer.concat([pcap(packets), Buffer.alloc(32)]), /after 3 frames/],
  [
    'a file with endless interfaces',
    encodePcapng(
      Array.from({ length: 1025 }, (_, index) => ({
        source: `${index}`,
        timeNs: 0n,
        wireBytes: 1,
        data: hex('00'),
      })),
    ),
    /more than 1024 interfaces/,
  ],
])('%s is refused by name', async (_, file, cause) => {
  const error = await analyze(file).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/capture \/.*capture: /);
  expect(error.message).toMatch(cause);
});

test('a capture that admits to missing frames gives a warning, and no verdict', async () => {
  const frames = [{ source: 'eth1', timeNs: 0n, wireBytes: 100, data: ethernet(packets[0]) }];
  const statistics = block(
    false,
    5,
    Buffer.alloc(12),
    numbers(false, 2, 5, 8),
    numbers(false, 8, 12),
  );
  expect(
    await analyze(Buffer.concat([encodePcapng(frames), statistics]), { rate: 1 }),
  ).toMatchObject({
    warnings: [expect.stringMatching(/eth1 says that it missed 12 frames/)],
    policer: { verdict: 'inconclusive', reason: expect.stringMatching(/missed 12 frames/) },
  });
});
