// sFlow and IPFIX datagrams for tests, and ways to spoil them.
import fc from 'fast-check';
import { encodeSflow } from '../../harness/packet/sflow/datagram.js';
import type { FlowSample } from '../../harness/packet/sflow/samples.js';
import { captureOf } from '../../harness/traffic/collectors/evidence.js';
import { scratchFile, tsharkFields } from './tshark.js';

export const received = (data: Buffer, host = '192.0.2.1') => ({
  from: { host, port: 40_000 },
  atMs: 1000,
  data,
});

/** Each field's values over all the datagrams, as Wireshark reads them from the evidence. */
export async function tsharkValues(
  payloads: Buffer[],
  port: number,
  fields: string[],
  host = '192.0.2.1',
) {
  const datagrams = payloads.map((data) => received(data, host));
  const capture = captureOf({ datagrams, address: { host, port: 9999 } }, port);
  const rows = await tsharkFields(scratchFile(capture), fields, ['udp.check_checksum:TRUE']);
  return Object.fromEntries(
    fields.map((field) => [
      field,
      rows.flatMap((row) => (row[field] ? row[field].split(',') : [])),
    ]),
  );
}

export function flowSample(changes: Partial<FlowSample> = {}): FlowSample {
  const port = (value: number) => ({ kind: 0, value });
  return {
    type: 'flow',
    isExpanded: false,
    sequence: 1,
    source: port(1),
    period: 10,
    pool: 10,
    drops: 0,
    input: port(1),
    output: port(2),
    header: { protocol: 1, frameBytes: 68, strippedBytes: 4, bytes: Buffer.alloc(64) },
    ...changes,
  };
}

export function sflowDatagram(sequence: number, samples: FlowSample[], agent = '192.0.2.1') {
  return encodeSflow({ agent, subAgentId: 0, sequence, uptimeMs: sequence, samples });
}

/** The datagram cut short, with some bytes or aligned lengths changed. */
export function spoilt(whole: Buffer) {
  const place = fc.nat(whole.length - 1);
  const value = fc.oneof(fc.constantFrom(0, 1, 4, 0x7f, 0xff), fc.nat(255));
  return fc
    .tuple(fc.option(place), fc.array(fc.tuple(place, value), { maxLength: 6 }))
    .map(([end, changes]) => {
      const bytes = Buffer.from(whole);
      for (const [at, byte] of changes) bytes[at] = byte;
      return bytes.subarray(0, end ?? undefined);
    });
}
