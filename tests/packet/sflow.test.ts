import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CaptureReader } from '../../harness/packet/capture-reader.js';
import { MalformedDatagram } from '../../harness/packet/datagram-reader.js';
import { locateHeaders } from '../../harness/packet/headers.js';
import { decodeSflow, encodeSflow, SFLOW_PORT } from '../../harness/packet/sflow/datagram.js';
import { type CounterSample, writeSample } from '../../harness/packet/sflow/samples.js';
import { word, writeTagged } from '../../harness/packet/sflow/xdr.js';
import { publicData } from '../support/public-data.js';
import { flowSample, sflowDatagram, spoilt, tsharkValues } from './datagrams.js';

const counterNames =
  `ifIndex ifType direction status inUnicast inMulticast inBroadcast inDiscards inErrors
  inUnknownProtocols outUnicast outMulticast outBroadcast outDiscards outErrors promiscuous`.split(
    /\s+/,
  );

function counterSample(start: number, isExpanded: boolean) {
  const words = Object.fromEntries(counterNames.map((name, index) => [name, start + index]));
  return {
    type: 'counters',
    isExpanded,
    sequence: start,
    source: { kind: 0, value: 7 },
    counters: { ...words, speed: 10n ** 10n, inOctets: 2n ** 63n + 1n, outOctets: 5n },
    openflowPort: { datapathId: 9n, port: 3 },
  } as CounterSample;
}

async function expectAgreement(payloads: Buffer[], host?: string) {
  const datagrams = payloads.map(decodeSflow);
  const samples = datagrams.flatMap((one) => one.samples);
  const flows = samples.filter((one) => one.type === 'flow');
  const headers = flows.flatMap((one) => one.header ?? []);
  const counted = samples.filter((one) => one.type === 'counters');
  const counters = counted.flatMap((one) => one.counters ?? []);
  const agents = datagrams.map((one) => one.agent);
  const ours = {
    'udp.checksum.status': datagrams.map(() => 1),
    'sflow_245.agent': agents.filter((one) => !one.includes(':')),
    'sflow_245.agent.v6': agents.filter((one) => one.includes(':')),
    'sflow_245.sub_agent_id': datagrams.map((one) => one.subAgentId),
    'sflow_245.sequence_number': datagrams.map((one) => one.sequence),
    'sflow_245.sysuptime': datagrams.map((one) => one.uptimeMs),
    'sflow.flow_sample.sequence_number': flows.map((one) => one.sequence),
    'sflow.flow_sample.sampling_rate': flows.map((one) => one.period),
    'sflow.flow_sample.sample_pool': flows.map((one) => one.pool),
    'sflow.flow_sample.dropped_packets': flows.map((one) => one.drops),
    'sflow.flow_sample.input_interface': flows
      .filter((one) => !one.isExpanded)
      .map((one) => one.input.value),
    'sflow.flow_sample.input_interface_value': flows
      .filter((one) => one.isExpanded)
      .map((one) => one.input.value),
    'sflow_245.header.frame_length': headers.map((one) => one.frameBytes),
    'sflow_245.header.payload_stripped': headers.map((one) => one.strippedBytes),
    'sflow_245.header.sampled_header_length': headers.map((one) => one.bytes.length),
    'sflow.counters_sample.sequence_number': counted.map((one) => one.sequence),
    'sflow_245.ifindex': counters.map((one) => one.ifIndex),
    'sflow_245.ifinoct': counters.map((one) => one.inOctets),
    'sflow_245.ifinpkt': counters.map((one) => one.inUnicast),
    'sflow_245.ifinbcast': counters.map((one) => one.inBroadcast),
    'sflow_245.ifoutoct': counters.map((one) => one.outOctets),
    'sflow_245.ifoutpkt': counters.map((one) => one.outUnicast),
    'sflow_245.ifouterr': counters.map((one) => one.outErrors),
  };
  const theirs = await tsharkValues(payloads, SFLOW_PORT, Object.keys(ours), host);
  // Wireshark also checks the sampled frames, which are cut.
  theirs['udp.checksum.status'] = theirs['udp.checksum.status'].filter((status) => status !== '2');
  for (const [field, values] of Object.entries(ours))
    expect(theirs[field], field).toEqual(values.map(String));
  return { flows, counters };
}

test('the public datagrams and captures read as in tshark', async (context) => {
  const read = (path: string) => readFileSync(publicData(context, path));
  const captured = ['sflow-print-v6.pcap', 'sflow_multiple_counter_30_pdus.pcap']
    .flatMap((name) => [...new CaptureReader().push(read(`tcpdump/${name}`))])
    .map(({ data }) => data.subarray(locateHeaders(data)?.payloadOffset));
  const [sflow, others] = [true, false].map((is) =>
    captured.filter((one) => (one.readUInt32BE() === 5) === is),
  );
  for (const payload of others) expect(() => decodeSflow(payload)).toThrow(/^version \d+, where/);

  const dumps = ['flow_sample', 'flow_samples_2'].map((name) => read(`sflow/${name}.dump`));
  const { flows, counters } = await expectAgreement([...dumps, ...sflow]);

  expect(flows.length).toBeGreaterThan(3);
  expect(counters.length).toBeGreaterThan(100);
});

test('tshark reads what is written, plain and expanded, from an IPv6 agent', async () => {
  const samples = [false, true].flatMap((isExpanded) => [
    flowSample({ isExpanded, pool: 2 ** 32 - 1, drops: 3 }),
    counterSample(100, isExpanded),
  ]);
  const header = { agent: '2001:db8::7', subAgentId: 2, sequence: 9, uptimeMs: 5 };
  const { flows, counters } = await expectAgreement(
    [encodeSflow({ ...header, samples })],
    '2001:db8::7',
  );
  expect([flows.length, counters.length]).toEqual([2, 2]);
});

const anyWord = fc.nat(2 ** 32 - 1);
const anyFlowSample = fc.boolean().chain((isExpanded) => {
  const reference = (bits: number) =>
    fc.record(
      isExpanded
        ? { kind: anyWord, value: anyWord }
        : { kind: fc.nat(2 ** (32 - bits) - 1), value: fc.nat(2 ** bits - 1) },
    );
  const bytes = fc.uint8Array({ maxLength: 130 }).map((one) => Buffer.from(one));
  return fc
    .record({
      sequence: anyWord,
      period: anyWord,
      pool: anyWord,
      drops: anyWord,
      source: reference(24),
      input: reference(30),
      output: reference(30),
      header: fc.option(
        fc.record({ protocol: anyWord, frameBytes: anyWord, strippedBytes: anyWord, bytes }),
        { nil: undefined },
      ),
    })
    .map((fields) => flowSample({ ...fields, isExpanded }));
});

test('any datagram reads back as it was written', () => {
  const anyDatagram = fc.record({
    agent: fc.constantFrom('', '192.0.2.255', '2001:db8::1:0'),
    subAgentId: anyWord,
    sequence: anyWord,
    uptimeMs: anyWord,
    samples: fc.array(
      fc.oneof(
        anyFlowSample,
        fc.tuple(fc.nat(), fc.boolean()).map((args) => counterSample(...args)),
      ),
    ),
  });
  fc.assert(
    fc.property(anyDatagram, (one) => void expect(decodeSflow(encodeSflow(one))).toEqual(one)),
  );
});

test("a vendor's samples and records are skipped", () => {
  const vendors = { format: (4413 << 12) | 1, body: Buffer.alloc(12, 0xff) };
  const known = writeSample(flowSample());
  // Seven words come before the count of records.
  const [start, records] = [known.body.subarray(0, 28), known.body.subarray(32)];
  const mixed = Buffer.concat([start, word.write(2), writeTagged([vendors]).subarray(4), records]);
  const header = sflowDatagram(1, []).subarray(0, -4);

  const { samples } = decodeSflow(
    Buffer.concat([header, writeTagged([vendors, { ...known, body: mixed }])]),
  );

  expect(samples).toEqual([flowSample()]);
});

test('every cut is refused with its place, and no garbling throws anything else', () => {
  const samples = [flowSample(), counterSample(1, true), flowSample({ isExpanded: true })];
  const whole = encodeSflow({
    agent: '2001:db8::1',
    subAgentId: 0,
    sequence: 1,
    uptimeMs: 1,
    samples,
  });
  for (let length = 0; length < whole.length; length++)
    expect(() => decodeSflow(whole.subarray(0, length))).toThrow(/are left, at byte \d+$/);
  const survives = (bytes: Buffer) => {
    try {
      return decodeSflow(bytes).samples.length <= samples.length;
    } catch (error) {
      return error instanceof MalformedDatagram;
    }
  };
  fc.assert(fc.property(spoilt(whole), survives), { numRuns: 2000 });
});
