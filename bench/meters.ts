// How exact and how quick the rate cases are on Open vSwitch, beside the usual bytes divided by time.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaNode } from 'execa';
import { quantile } from '../harness/analysis/order-statistics.js';
import { readCapture } from '../harness/packet/capture-reader.js';
import type { CaseResult } from '../harness/report/record.js';
import { readResult } from '../harness/report/result-folder.js';
import { packageRoot } from '../harness/system/shipped-files.js';

export interface AccuracyRow {
  configuredKbps: number;
  worstErrorPercent: number;
  worstPeerErrorPercent: number;
}

export interface MeterFigures {
  runs: number;
  accuracy: AccuracyRow[];
  medianRateCaseSeconds: number;
  runSeconds: number[];
  /** Failures that are no known issue, with errors and inconclusive cases, over all runs. */
  unwanted: string[];
}

const LARGE_FRAME_CASES = ['kbps-1m', 'kbps-10m', 'frames-1514', 'kbps-100m'].map(
  (name) => `meter.rate.${name}`,
);
const LARGE_FRAME_BYTES = 1514;

async function bytesOverTimeKbps(capturePath: string): Promise<number> {
  const times: bigint[] = [];
  for await (const { source, wireBytes, timeNs } of readCapture(capturePath))
    if (source === 'port 2' && wireBytes === LARGE_FRAME_BYTES) times.push(timeNs);
  const seconds = Number((times.at(-1) ?? 0n) - (times[0] ?? 0n)) / 1e9;
  return (times.length * LARGE_FRAME_BYTES) / 125 / seconds;
}

async function accuracyOf(
  { id, measurements, evidence }: CaseResult,
  dir: string,
): Promise<AccuracyRow> {
  const [rate] = measurements;
  if (!rate?.expected) throw new Error(`${id} measured no rate`);
  const { expected } = rate;
  const errorPercent = (kbps: number): number => Math.abs(100 * (kbps / expected - 1));
  return {
    configuredKbps: expected,
    worstErrorPercent: errorPercent(rate.value),
    worstPeerErrorPercent: errorPercent(await bytesOverTimeKbps(join(dir, evidence.at(-1) ?? ''))),
  };
}

function worstOf(rows: readonly AccuracyRow[]): AccuracyRow[] {
  return [...new Set(rows.map((row) => row.configuredKbps))]
    .sort((a, b) => a - b)
    .map((configuredKbps) => {
      const own = rows.filter((row) => row.configuredKbps === configuredKbps);
      return {
        configuredKbps,
        worstErrorPercent: Math.max(...own.map((row) => row.worstErrorPercent)),
        worstPeerErrorPercent: Math.max(...own.map((row) => row.worstPeerErrorPercent)),
      };
    });
}

export async function benchMeters(runs: number): Promise<MeterFigures> {
  const accuracy: AccuracyRow[] = [];
  const cases: CaseResult[] = [];
  const runSeconds: number[] = [];
  while (runSeconds.length < runs) {
    const dir = await mkdtemp(join(tmpdir(), 'switchproof-bench-'));
    try {
      const startMs = performance.now();
      await execaNode(join(packageRoot, 'bin/switchproof.js'), ['run', 'meter', '--out', dir], {
        reject: false,
      });
      runSeconds.push((performance.now() - startMs) / 1000);
      const result = readResult(dir);
      if (!result.run.complete) throw new Error(result.run.stoppedBecause);
      cases.push(...result.cases);
      for (const one of result.cases.filter(({ id }) => LARGE_FRAME_CASES.includes(id)))
        accuracy.push(await accuracyOf(one, dir));
    } finally {
      await rm(dir, { recursive: true });
    }
  }
  const rateSeconds = cases
    .filter(({ id }) => id.startsWith('meter.rate.'))
    .map((one) => one.durationMs / 1000);
  const unwanted = cases.filter(
    ({ verdict, knownIssue }) => verdict !== 'pass' && !(verdict === 'fail' && knownIssue),
  );
  return {
    runs,
    accuracy: worstOf(accuracy),
    medianRateCaseSeconds: quantile(rateSeconds, 0.5) ?? NaN,
    runSeconds,
    unwanted: unwanted.map(({ id, verdict, reason }) => `${verdict} ${id}: ${reason}`),
  };
}
