import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MalformedDatagram } from '../../harness/packet/datagram-reader.js';
import { IpfixDecoder, MAX_TEMPLATE_FIELDS } from '../../harness/packet/ipfix/decoder.js';
import {
  type ElementName,
  fieldOf,
  IPFIX_PORT,
  numberOf,
} from '../../harness/packet/ipfix/elements.js';
import { dataSet, encodeIpfix, templateSet } from '../../harness/packet/ipfix/encoder.js';
import { addressText } from '../../harness/fixtures/sampling/truth.js';
import { publicData } from '../support/public-data.js';
import { spoilt, tsharkValues } from './datagrams.js';

const header = { exportSeconds: 1, sequence: 0, domainId: 7 };
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const field = (element: number, value: string, enterprise = 0) => ({
  enterprise,
  element,
  value: hex(value),
});

test("a VMware switch's messages, and our own, read as in tshark", async (context) => {
  const own = [
    field(7, '1f90'),
    field(900, 'abcdef', 6876),
    field(2, '0102'),
    field(8, 'c6120001'),
  ];
  const payloads = ['tpl', 'data264', 'data266']
    .map((name) => readFileSync(publicData(context, `ipfix/vmware_vds_${name}.dat`)))
    .concat(encodeIpfix(header, [templateSet(300, own), dataSet(300, [own, own])]));
  const decoder = new IpfixDecoder();

  const messages = payloads.map((bytes) => decoder.decode(bytes));

  const records = messages.flatMap((one) => one.records);
  const numbers = (name: ElementName) =>
    records.flatMap(({ fields }) => numberOf(fields, name) ?? []);
  const addresses = (name: ElementName) =>
    records.flatMap(({ fields }) => fieldOf(fields, name) ?? []).map(addressText);
  const ours = {
    'cflow.sequence': messages.map((one) => one.sequence),
    'cflow.od_id': messages.map((one) => one.domainId),
    'cflow.packets': numbers('packetDeltaCount'),
    'cflow.protocol': numbers('protocolIdentifier'),
    'cflow.srcport': numbers('sourceTransportPort'),
    'cflow.dstport': numbers('destinationTransportPort'),
    'cflow.inputint': numbers('ingressInterface'),
    'cflow.srcaddr': addresses('sourceIPv4Address'),
    'cflow.dstaddr': addresses('destinationIPv4Address'),
    'cflow.srcaddrv6': addresses('sourceIPv6Address'),
  };
  const theirs = await tsharkValues(payloads, IPFIX_PORT, Object.keys(ours));
  for (const [name, values] of Object.entries(ours))
    expect(theirs[name], name).toEqual(values.map(String));
  expect(messages.map((one) => [one.records.length, one.unreadSets])).toEqual([
    [0, 0],
    [1, 0],
    [2, 0],
    [2, 0],
  ]);
});

test('any records read back as they were written, but only with their own domain’s template', () => {
  const specifier = fc.record({
    enterprise: fc.constantFrom(0, 2 ** 32 - 1),
    element: fc.nat(0x7fff),
    length: fc.integer({ min: 1, max: 20 }),
  });
  fc.assert(
    fc.property(
      fc.array(specifier, { minLength: 1 }),
      fc.integer({ min: 1, max: 5 }),
      (specifiers, count) => {
        const records = Array.from({ length: count }, (_, index) =>
          specifiers.map(({ length, ...id }, at) => ({
            ...id,
            value: Buffer.alloc(length, index + at),
          })),
        );
        const decoder = new IpfixDecoder();
        const data = (domainId: number) =>
          decoder.decode(encodeIpfix({ ...header, domainId }, [dataSet(256, records)]));
        decoder.decode(encodeIpfix(header, [templateSet(256, records[0])]));
        expect(data(7).records.map(({ fields }) => fields)).toEqual(records);
        expect(data(8)).toMatchObject({ records: [], unreadSets: 1 });
      },
    ),
  );
});

const withOptions = encodeIpfix(header, [
  hex('0003 0014 0101 0002 0001 0090 0004 0052 ffff 0000'),
  hex('0101 0017 00000001 02 6162 00000002 ff 0003 636465 0000'),
  hex('0004 0008 ffffffff'),
]);

test('options, fields of variable length, padding and reserved sets', () => {
  const { records } = new IpfixDecoder().decode(withOptions);
  expect(records.map(({ isOptions, fields }) => [isOptions, `${fields[1].value}`])).toEqual([
    [true, 'ab'],
    [true, 'cde'],
  ]);
});

test('every cut is refused, and no garbling throws anything else', () => {
  for (let length = 0; length < withOptions.length; length++)
    expect(() => new IpfixDecoder().decode(withOptions.subarray(0, length))).toThrow(
      MalformedDatagram,
    );
  const decoder = new IpfixDecoder();
  const survives = (bytes: Buffer) => {
    try {
      return decoder.decode(bytes).records.length < bytes.length;
    } catch (error) {
      return error instanceof MalformedDatagram;
    }
  };
  fc.assert(fc.property(spoilt(withOptions), survives), { numRuns: 2000 });
});

test('a flood of templates pushes out the oldest', () => {
  const fields = Array.from({ length: 10_000 }, () => field(1, '00'));
  const decoder = new IpfixDecoder();
  const ids = Array.from(
    { length: MAX_TEMPLATE_FIELDS / fields.length + 1 },
    (_, index) => 256 + index,
  );
  for (const id of ids) decoder.decode(encodeIpfix(header, [templateSet(id, fields)]));

  const unread = ids.map((id) => decoder.decode(encodeIpfix(header, [dataSet(id, [])])).unreadSets);

  expect(unread).toEqual(ids.map((id) => (id === 256 ? 1 : 0)));
});
