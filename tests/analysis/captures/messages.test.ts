import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dataSet, encodeIpfix, templateSet } from '../../../harness/packet/ipfix/encoder.js';
import { encodeSflow } from '../../../harness/packet/sflow/datagram.js';
import { analyzeCaptures } from '../../../harness/analyze/captures.js';
import { numbers } from '../../packet/capture-files.js';
import { tsharkFields } from '../../packet/tshark.js';
import { scratchFile } from '../../support/command.js';
import { publicData } from '../../support/public-data.js';
import { Chance } from '../simulator/chance.js';
import { ethernet, hex, ipv4, ipv6, pcap, tcp, udp } from './written-frames.js';

const summaryOf = async (path: string) => (await analyzeCaptures([path])).interfaces[0];
const summarise = (packets: Buffer[], snapBytes?: number) =>
  summaryOf(
    scratchFile(
      'capture',
      pcap(
        packets.map((one) => ethernet(one)),
        { snapBytes },
      ),
    ),
  );
const sum = (counts: number[]) => counts.reduce((total, one) => total + one, 0);

const message = (version: number, code: number, body = Buffer.alloc(0)) =>
  Buffer.concat([Buffer.of(version, code), numbers(true, 2, 8 + body.length, 0, 1), body]);
const packetIn = (bytes: number) => message(4, 10, Buffer.alloc(bytes - 8, 0xee));
const segment = (port: number, sequence: number, bytes: Buffer, flags?: number) =>
  ipv4(6, tcp(port, sequence, bytes, flags));

test('segments of any size, reordered, repeated and overlapping, give each message once', async () => {
  const kinds = [message(1, 2), message(1, 14, Buffer.alloc(64)), message(1, 1, hex('00010003'))];
  const names = ['ECHO_REQUEST', 'FLOW_MOD', 'ERROR OFPBRC_BAD_VENDOR'];
  const cuts = fc.array(
    fc.record({ bytes: fc.integer({ min: 1, max: 90 }), overlap: fc.nat(9), delay: fc.nat(5) }),
    { minLength: 1 },
  );
  const start = fc.constantFrom(1, 2 ** 31 - 40, 2 ** 32 - 40);
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(2), { minLength: 1 }),
      cuts,
      start,
      async (drawn, plan, first) => {
        const stream = Buffer.concat(drawn.map((kind) => kinds[kind]));
        const parts: { turn: number; packet: Buffer }[] = [];
        for (let [offset, index] = [0, 0]; offset < stream.length; index++) {
          const { bytes, overlap, delay } = plan[index % plan.length];
          const packet = segment(
            9999,
            first + 8 + offset,
            stream.subarray(offset, offset + bytes + overlap),
          );
          parts.push(
            { turn: index + delay, packet },
            ...(delay === 1 ? [{ turn: index + 7, packet }] : []),
          );
          offset += bytes;
        }
        const later = parts.sort((a, b) => a.turn - b.turn).map(({ packet }) => packet);
        const [found] = (await summarise([segment(9999, first, message(1, 0)), ...later])).openflow;
        const types = found.messages.flatMap(({ type, detail, count }) =>
          Array(count).fill([type, detail].join(' ').trim()),
        );
        expect(types.sort()).toEqual(['HELLO', ...drawn.map((kind) => names[kind])].sort());
        expect(found).toMatchObject({ missingBytes: 0, skippedBytes: 0 });
      },
    ),
    { numRuns: 60 },
  );
});

const stream = Buffer.concat(Array(30).fill(packetIn(100)));
const segments = (port: number) =>
  Array.from({ length: 12 }, (_, index) =>
    segment(port, 250 * index, stream.subarray(250 * index, 250 * index + 250)),
  );

test.each<[string, Buffer[], number, object]>([
  ['a start in mid-message', segments(6653).slice(1), 27, { skippedBytes: 50 }],
  ['the same on another port, until a segment starts with one', segments(9999).slice(1), 25, {}],
  ['a gap', segments(9999).toSpliced(2, 1), 27, { missingBytes: 250, skippedBytes: 50 }],
  ['a retransmission', [...segments(9999), segments(9999)[3]], 30, { retransmissions: 1 }],
])('after %s, whole messages are found', async (_, packets, count, facts) => {
  expect((await summarise(packets)).openflow).toMatchObject([
    { messages: [{ version: '1.3', type: 'PACKET_IN', count }], ...facts },
  ]);
});

test('a short snap length, a long wait for a lost segment and a reused port lose no message', async () => {
  const packets = Array.from({ length: 700 }, (_, index) =>
    ipv6(6, tcp(9999, 200 * index, packetIn(200))),
  );
  const again = [
    ipv6(6, tcp(9999, 7, Buffer.alloc(0), 0x02)),
    ipv6(6, tcp(9999, 8, message(4, 0))),
  ];
  expect((await summarise([...packets.toSpliced(3, 1), ...again], 96)).openflow).toMatchObject([
    { from: '[2001:db8::1]:40000', to: '[2001:db8::2]:9999', messages: [{ count: 699 }] },
    { messages: [{ type: 'HELLO', count: 1 }] },
  ]);
});

test('random payloads are taken for no protocol, even on the port of OpenFlow', async () => {
  const chance = new Chance(1);
  const noise = () => Buffer.from(Array.from({ length: 100 }, () => chance.between(0, 256)));
  const packets = Array.from({ length: 1500 }, (_, index) => [
    segment(10_000 + index, 0, noise()),
    segment(6653, 100 * index, noise()),
    ipv4(17, udp(10_000 + index, noise())),
  ]);
  expect(await summarise(packets.flat())).toMatchObject({
    openflow: [{ to: '198.18.0.2:6653', messages: [], skippedBytes: 150_000 }],
    sflow: [],
    ipfix: [],
  });
});

test('sFlow and IPFIX are found on any port, and what cannot be read is counted', async () => {
  const port = { kind: 0, value: 1 };
  const counts = { sequence: 1, period: 64, pool: 64, drops: 0 };
  const sample = {
    type: 'flow',
    isExpanded: false,
    source: port,
    input: port,
    output: port,
    ...counts,
  } as const;
  const sflow = encodeSflow({
    agent: '192.0.2.1',
    subAgentId: 0,
    sequence: 1,
    uptimeMs: 1,
    samples: [sample, sample],
  });
  const fields = [{ enterprise: 0, element: 2, value: hex('00000001') }];
  const ipfix = (...sets: Buffer[]) =>
    encodeIpfix({ exportSeconds: 0, sequence: 0, domainId: 7 }, sets);
  const data = dataSet(256, [fields, fields, fields]);
  const datagrams = [
    ...[sflow, sflow.subarray(0, -4)].map((one) => udp(9995, one)),
    ...[ipfix(data), ipfix(templateSet(256, fields)), ipfix(data)].map((one) => udp(2055, one)),
  ];
  expect(await summarise(datagrams.map((one) => ipv4(17, one)))).toMatchObject({
    sflow: [{ agents: ['192.0.2.1'], datagrams: 1, flowSamples: 2, periods: [64], unread: 1 }],
    ipfix: [{ domains: [7], messages: 3, records: 3, setsWithoutTemplate: 1, unread: 0 }],
  });
});

test.for(['of10_p3295.pcap', 'of13_ericsson.pcapng'])(
  '%s has the messages that Wireshark finds',
  async (name, context) => {
    const path = publicData(context, `tcpdump/${name}`);
    const fields = ['tcp.srcport', 'tcp.dstport', 'tcp.pdu.size'];
    const theirs = new Map<string, number>();
    for (const row of await tsharkFields(path, fields, ['openflow.tcp.port:6633'])) {
      const [key, sizes] = [`${row['tcp.srcport']} ${row['tcp.dstport']}`, row['tcp.pdu.size']];
      if (sizes) theirs.set(key, (theirs.get(key) ?? 0) + sizes.split(',').length);
    }
    const ours = (await summaryOf(path)).openflow.map(({ from, to, messages }) => [
      `${from.split(':')[1]} ${to.split(':')[1]}`,
      sum(messages.map(({ count }) => count)),
    ]);
    expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(theirs));
  },
);

test.for(['sflow-print-v6.pcap', 'sflow_multiple_counter_30_pdus.pcap'])(
  '%s has the samples that Wireshark finds',
  async (name, context) => {
    const path = publicData(context, `tcpdump/${name}`);
    const rows = await tsharkFields(path, ['sflow_245.version', 'sflow_245.sampletype']);
    const read = rows.filter((row) => row['sflow_245.version'] === '5');
    const types = read.flatMap((row) => row['sflow_245.sampletype'].split(','));
    const { sflow } = await summaryOf(path);
    const keys = ['datagrams', 'unread', 'flowSamples', 'counterSamples'] as const;
    expect(keys.map((key) => sum(sflow.map((one) => one[key])))).toEqual([
      read.length,
      rows.length - read.length,
      types.filter((type) => ['1', '3'].includes(type)).length,
      types.filter((type) => ['2', '4'].includes(type)).length,
    ]);
  },
);
