// `analyze` beside tshark: adding up a million frames by DSCP, and the memory that ten million take.
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { execa } from 'execa';
import { z } from 'zod';
import { quantile } from '../harness/analysis/order-statistics.js';
import { pcapFileHeader, RECORD_HEADER_BYTES, startPcapRecord } from '../harness/packet/pcap.js';
import { formatNumber } from '../harness/verdicts/figures.js';
import { packageRoot } from '../harness/system/shipped-files.js';

/** Frames and bytes, for each of `CODE_POINTS`. */
type Sums = number[][];

interface Outcome {
  sums: Sums;
  seconds: number;
}

/** The five parts of the traffic-splitting experiment. */
const CODE_POINTS = [0, 8, 10, 12, 14];
const WIRE_BYTES = [64, 590, 1514];
const SNAP_BYTES = 64;
const FRAMES = { timed: 1_000_000, weighed: 10_000_000, batch: 50_000 };
const TARGET = { speedUp: 20, megabytes: 200 };
const OUR_RUNS = 5;
/** Ethernet, IPv4 from 198.18.0.1 to 198.18.0.2, and UDP to the discard port. */
const HEADERS = Buffer.from(
  '0200000000020200000000010800' + '450000000000000040110000c6120001c6120002' + 'c350000900000000',
  'hex',
);
const Offset = { trafficClass: 15, ipLength: 16, udpLength: 38, wireLength: 12 };
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

const tableSchema = z.object({
  interfaces: z.array(
    z.object({ byDscp: z.array(z.object({ frames: z.number(), bytes: z.number() })) }),
  ),
});

/** Gives the true sums. */
async function writeCapture(path: string, frames: number): Promise<Sums> {
  const recordBytes = RECORD_HEADER_BYTES + SNAP_BYTES;
  const batch = Buffer.alloc(FRAMES.batch * recordBytes);
  const sums = CODE_POINTS.map((dscp) => ({ dscp, frames: 0, bytes: 0 }));
  const file = await open(path, 'w');
  try {
    await file.writeFile(pcapFileHeader());
    for (let index = 0; index < frames; index++) {
      const record = batch.subarray((index % FRAMES.batch) * recordBytes);
      const frame = startPcapRecord(record, index / 20_000, SNAP_BYTES);
      const sum = sums[(index % 7) % sums.length] ?? { dscp: 0, frames: 0, bytes: 0 };
      const wireBytes = WIRE_BYTES[index % WIRE_BYTES.length] ?? 0;
      record.writeUInt32LE(wireBytes, Offset.wireLength);
      HEADERS.copy(frame);
      frame.writeUInt8(sum.dscp << 2, Offset.trafficClass);
      frame.writeUInt16BE(wireBytes - 14, Offset.ipLength);
      frame.writeUInt16BE(wireBytes - 34, Offset.udpLength);
      sum.frames++;
      sum.bytes += wireBytes;
      if ((index + 1) % FRAMES.batch === 0) await file.writeFile(batch);
    }
  } finally {
    await file.close();
  }
  return sums.map((sum) => [sum.frames, sum.bytes]);
}

async function runAnalyze(path: string): Promise<Outcome & { megabytes: number }> {
  const command = [join(packageRoot, 'bin/switchproof.js'), 'analyze', path, '--json'];
  const { stdout, stderr, durationMs } = await execa(process.execPath, [
    ...['--import', REPORT_MEMORY],
    ...command,
  ]);
  const rows = tableSchema.parse(JSON.parse(stdout)).interfaces.flatMap(({ byDscp }) => byDscp);
  const sums = rows.map(({ frames, bytes }) => [frames, bytes]);
  return { sums, seconds: durationMs / 1000, megabytes: (Number(stderr) * 1024) / 1e6 };
}

/** Its own statistics, with nothing printed for a frame and nothing dissected above IP. */
async function runTshark(path: string): Promise<Outcome> {
  const filters = CODE_POINTS.map((dscp) => `ip.dsfield.dscp==${dscp}`);
  const { stdout, durationMs } = await execa('tshark', [
    ...['-n', '-q', '-r', path, '--disable-protocol', 'udp'],
    ...['-z', `io,stat,0,${filters.join(',')}`],
  ]);
  const row = stdout.split('\n').find((line) => line.includes('<>')) ?? '';
  const cells = row.split('|').slice(2).map(Number);
  const sums = CODE_POINTS.map((_, index) => cells.slice(2 * index, 2 * index + 2));
  return { sums, seconds: durationMs / 1000 };
}

function requireSums<T extends Outcome>(program: string, outcome: T, truth: Sums): T {
  if (isDeepStrictEqual(outcome.sums, truth)) return outcome;
  throw new Error(`${program} gave ${JSON.stringify(outcome.sums)}, not ${JSON.stringify(truth)}`);
}

export async function printAnalyze(): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'switchproof-bench-'));
  try {
    const path = join(folder, 'frames.pcap');
    const truth = await writeCapture(path, FRAMES.timed);
    const times: number[] = [];
    while (times.length < OUR_RUNS)
      times.push(requireSums('analyze', await runAnalyze(path), truth).seconds);
    const ours = quantile(times, 0.5) ?? NaN;
    const theirs = requireSums('tshark', await runTshark(path), truth).seconds;
    const largeTruth = await writeCapture(path, FRAMES.weighed);
    const large = requireSums('analyze', await runAnalyze(path), largeTruth);
    const missed = (isMet: boolean): string => (isMet ? '' : ' (missed)');
    const speedUp = theirs / ours;
    console.log(`
| Adding up by DSCP, whole command | analyze | tshark | Target |
| --- | --- | --- | --- |
| A million frames, s | ${formatNumber(ours)} | ${formatNumber(theirs)} | |
| Times as fast | ${formatNumber(speedUp)} | 1 | at least ${TARGET.speedUp}${missed(speedUp >= TARGET.speedUp)} |
| Ten million frames, s | ${formatNumber(large.seconds)} | | |
| Ten million frames, peak MB | ${formatNumber(large.megabytes)} | | under ${TARGET.megabytes}${missed(large.megabytes < TARGET.megabytes)} |`);
  } finally {
    await rm(folder, { recursive: true });
  }
}
