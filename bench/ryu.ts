// Ryu's patterns, run by switchproof and by Ryu's own tester, each on a private Open vSwitch.
import { existsSync } from 'node:fs';
import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { z } from 'zod';
import { formatNumber } from '../harness/verdicts/figures.js';
import type { CaseResult } from '../harness/report/record.js';
import { readResult } from '../harness/report/result-folder.js';
import { packageRoot } from '../harness/system/shipped-files.js';
import { runSandboxed } from './sandboxed.js';
import { watchMemory } from './memory.js';
import { printTable } from './table.js';

const TESTER = '/usr/lib/python3/dist-packages/os_ken/tests/switch/tester.py';
const FAMILIES = ['match', 'action', 'group'];
const PEER_TIMEOUT_MS = 3_600_000;

const peerSchema = z.object({
  seconds: z.number(),
  verdicts: z.array(
    z.object({
      file: z.string(),
      description: z.string(),
      isOk: z.boolean(),
      detail: z.string().optional(),
    }),
  ),
});

export type PeerVerdict = z.infer<typeof peerSchema>['verdicts'][number];

interface OwnRun {
  seconds: number;
  megabytes?: number;
  cases: CaseResult[];
}

/** Watching the memory takes time, so a run that is `weighed` is not timed. */
async function runOurs(patterns: string, out: string, kind?: 'weighed'): Promise<OwnRun> {
  const command = [join(packageRoot, 'bin/switchproof.js'), 'run', '--ryu', patterns, '--out', out];
  const child = execa(process.execPath, command, { reject: false });
  const stopWatching = kind && watchMemory(child.pid ?? 0);
  const { durationMs, stderr } = await child;
  const megabytes = stopWatching?.();
  const { run, cases } = readResult(out);
  if (!run.complete) throw new Error(`The run did not finish: ${stderr}`);
  return { seconds: durationMs / 1000, megabytes, cases: cases.filter(({ cell }) => cell) };
}

/** Its words, without the values that differ from case to case. */
const complaintOf = ({ isOk, detail = '' }: PeerVerdict): string =>
  isOk ? 'OK' : `ERROR ${detail.replace(/[=([\d].*/, '')}`;

/** Both list a file's cases in the file's order. */
function printAgreement(ours: readonly CaseResult[], theirs: readonly PeerVerdict[]): void {
  const unpaired = [...theirs];
  const pairs = new Map<string, string[]>();
  for (const { id, cell, verdict } of ours) {
    const index = unpaired.findIndex(({ file }) => cell?.feature.endsWith(` ${file}`));
    const [peer] = index < 0 ? [] : unpaired.splice(index, 1);
    const key = `${verdict} | ${peer ? complaintOf(peer) : 'not run'}`;
    pairs.set(key, [...(pairs.get(key) ?? []), id]);
  }
  printTable(
    ['switchproof', "Ryu's tester", 'Cases', 'Such as'],
    [...pairs].sort().map(([key, ids]) => [key, ids.length, ids.slice(0, 6).join(' ')]),
  );
}

export async function printRyu(runs: number): Promise<void> {
  const source = join(process.env.SWITCHPROOF_TEST_DATA ?? '.', 'ryu/patterns/of13');
  if (!existsSync(source)) {
    console.log("\nRyu's patterns are skipped: SWITCHPROOF_TEST_DATA must hold ryu/patterns/of13.");
    return;
  }
  const folder = await mkdtemp(join(tmpdir(), 'switchproof-bench-'));
  try {
    const patterns = join(folder, 'patterns');
    for (const family of FAMILIES)
      await cp(join(source, family), join(patterns, family), { recursive: true });
    const ours: OwnRun[] = [];
    while (ours.length < runs)
      ours.push(await runOurs(patterns, join(folder, `run-${ours.length}`)));
    const { megabytes = NaN } = await runOurs(patterns, join(folder, 'weighed'), 'weighed');
    console.log(
      `\nAll processes of a run, the switch included, peak at ${Math.round(megabytes)} MB.`,
    );
    const peer = existsSync(TESTER)
      ? peerSchema.parse(await runSandboxed('ryu-peer.js', [patterns, TESTER], PEER_TIMEOUT_MS))
      : undefined;
    const first = ours[0]?.cases ?? [];
    printTable(
      ['Run', 'Cases', 'Time, s', 'Times as fast', 'Verdicts unlike the first run'],
      ours.map(({ seconds, cases }, index) => [
        index + 1,
        cases.length,
        formatNumber(seconds),
        peer ? formatNumber(peer.seconds / seconds) : '',
        cases.filter(({ verdict }, at) => verdict !== first[at]?.verdict).length,
      ]),
    );
    if (!peer) {
      console.log("\nRyu's tester is skipped: install python3-os-ken.");
      return;
    }
    console.log(
      `\nRyu's tester took ${formatNumber(peer.seconds)} s for ${peer.verdicts.length} cases.`,
    );
    printAgreement(first, peer.verdicts);
  } finally {
    await rm(folder, { recursive: true });
  }
}
