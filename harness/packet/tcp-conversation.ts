// Messages as the frames of one TCP connection, so that Wireshark decodes them.
import type { CapturedFrame } from './captured-frame.js';
import { frameAround, wordsOf } from './made-up-headers.js';

export interface Utterance {
  from: 'client' | 'server';
  timeNs: bigint;
  bytes: Buffer;
}

const CLIENT_PORT = 49_152;
const ENDS = {
  server: { mac: '025350000001', address: Buffer.of(198, 18, 0, 1) },
  client: { mac: '025350000002', address: Buffer.of(198, 18, 0, 2) },
};
/** Under the window, and under the most that an IPv4 packet holds. */
const MAX_SEGMENT_BYTES = 32_000;
const PUSH_AND_ACK = 0x5018;

const long = (value: number): Buffer => wordsOf(value >>> 16, value);

export function tcpFrames(
  utterances: readonly Utterance[],
  serverPort: number,
  source: string,
): Omit<CapturedFrame, 'linkType'>[] {
  const ports = { server: serverPort, client: CLIENT_PORT };
  const sentBytes = { server: 1, client: 1 };
  const frameOf = (from: Utterance['from'], payload: Buffer): Buffer => {
    const to = from === 'server' ? 'client' : 'server';
    const numbers = [long(sentBytes[from]), long(sentBytes[to])];
    const rest = wordsOf(PUSH_AND_ACK, 0xffff, 0, 0);
    const tcp = Buffer.concat([wordsOf(ports[from], ports[to]), ...numbers, rest, payload]);
    sentBytes[from] += payload.length;
    const macs = Buffer.from(ENDS[to].mac + ENDS[from].mac, 'hex');
    return frameAround('tcp', tcp, {
      source: ENDS[from].address,
      destination: ENDS[to].address,
      macs,
    });
  };
  return utterances.flatMap(({ from, timeNs, bytes }) =>
    Array.from({ length: Math.ceil(bytes.length / MAX_SEGMENT_BYTES) }, (_, index) => {
      const start = index * MAX_SEGMENT_BYTES;
      const data = frameOf(from, bytes.subarray(start, start + MAX_SEGMENT_BYTES));
      return { source, timeNs, wireBytes: data.length, data };
    }),
  );
}
