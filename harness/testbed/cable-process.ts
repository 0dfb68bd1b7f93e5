// Carries frames from the switch to the host, late, as a network card with several queues does.
import { EthType } from '../packet/headers.js';
import { LivePort } from '../packet/live-port.js';
import { DelayLine } from '../system/delay-line.js';
import type { CableSettings } from './cable-habits.js';

const QUEUES = 4;
const RING_BYTES = { receiving: 8 << 20, sending: 1 << 16 };
/** Where the addresses and the ports stand in an untagged frame. Other frames go by their MAC addresses. */
const FLOW_BYTES = new Map<number, [start: number, end: number]>([
  [EthType.ipv4, [26, 38]],
  [EthType.ipv6, [22, 58]],
]);

function queueOf(frame: Buffer): number {
  const [start, end] = FLOW_BYTES.get(frame.readUInt16BE(12)) ?? [0, 12];
  let sum = 0;
  for (let at = start; at < Math.min(end, frame.length); at++) sum += frame.readUInt8(at);
  return sum % QUEUES;
}

const readSettings: (text: string) => CableSettings = JSON.parse;
const { ends, delayMs = 0, batchMs = 0, reorderMs = 0 } = readSettings(process.argv[2] ?? '');

function dueAtMs(frame: Buffer): number {
  const atMs = performance.now() + delayMs + (reorderMs * queueOf(frame)) / (QUEUES - 1);
  return batchMs > 0 ? Math.ceil(atMs / batchMs) * batchMs : atMs;
}

/** `cap` needs them for as long as the process runs. */
export const ports: LivePort[] = ends.flatMap(({ near, far }) => {
  const out = new LivePort(near, {
    filter: 'less 1',
    kernelBufferBytes: RING_BYTES.sending,
    onFrame: (): void => undefined,
  });
  const line = new DelayLine<Buffer>((frame) => {
    try {
      out.send(frame);
    } catch {
      // Too long for the link, or its far end is down: a cable loses such a frame.
    }
  });
  const onFrame = (frame: Buffer): void => line.add(Buffer.from(frame), dueAtMs(frame));
  return [
    out,
    new LivePort(far, { filter: 'inbound', kernelBufferBytes: RING_BYTES.receiving, onFrame }),
  ];
});
console.log('ready');
