import { open } from 'node:fs/promises';
import { pcapFileHeader, RECORD_HEADER_BYTES, startPcapRecord } from '../packet/pcap.js';
import { runProgram } from '../system/programs.js';
import type { PortSchedule } from './schedule.js';

const CHUNK_BYTES = 1 << 20;

export async function writeReplayFile(
  path: string,
  schedule: PortSchedule,
  nonce: number,
): Promise<void> {
  const file = await open(path, 'w');
  try {
    await file.appendFile(pcapFileHeader());
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let used = 0;
    for (const [index, { source, stream, sequence }] of schedule.slots.entries()) {
      if (used + RECORD_HEADER_BYTES + source.bytes > chunk.length) {
        await file.appendFile(chunk.subarray(0, used));
        used = 0;
      }
      const target = startPcapRecord(
        chunk.subarray(used),
        index / schedule.slotsPerSecond,
        source.bytes,
      );
      source.stamp({ nonce, stream, sequence }, target);
      used += RECORD_HEADER_BYTES + source.bytes;
    }
    await file.appendFile(chunk.subarray(0, used));
  } finally {
    await file.close();
  }
}

/** Sends the file once, at the schedule's pace. */
export async function replayFile(
  path: string,
  { slots, slotsPerSecond }: PortSchedule,
  interfaceName: string,
  cancelSignal?: AbortSignal,
): Promise<void> {
  // The default timer spins a whole core, which a software switch needs.
  const pacing = ['--timer=nano', `--pps=${slotsPerSecond}`];
  const args = [
    '--quiet',
    '--preload-pcap',
    '--no-flow-stats',
    ...pacing,
    `--intf1=${interfaceName}`,
    path,
  ];
  const timeout = Math.ceil(10_000 + (3000 * slots.length) / slotsPerSecond);
  try {
    await runProgram('tcpreplay', args, { timeout, cancelSignal });
  } catch (error) {
    if (!cancelSignal?.aborted) throw error;
  }
}
