import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pcapFileHeader, RECORD_HEADER_BYTES, startPcapRecord } from '../packet/pcap.js';
import { failAfter } from '../system/errors.js';
import { runProgram } from '../system/programs.js';
import { startDumpcap } from './dumpcap.js';
import type { Engine, Transmission } from './engine.js';
import type { PortSchedule } from './schedule.js';

const CHUNK_BYTES = 1 << 20;

async function writeReplayFile(path: string, schedule: PortSchedule, nonce: number): Promise<void> {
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

async function replayFile(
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

/** tcpreplay sends, from files in `scratchDir`, and dumpcap captures. */
export function tcpreplayEngine(scratchDir: string): Engine {
  return {
    startTap: startDumpcap,
    async prepare(interfaceName, schedule, nonce): Promise<Transmission> {
      const path = join(scratchDir, `replay-${nonce}-${schedule.from}.pcap`);
      const discard = (): Promise<void> => rm(path, { force: true });
      await writeReplayFile(path, schedule, nonce).catch((error: unknown) =>
        failAfter(error, discard),
      );
      return { send: (stop) => replayFile(path, schedule, interfaceName, stop), discard };
    },
  };
}
