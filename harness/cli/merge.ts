import { cpSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { evidenceFolderOfShard, mergeResults } from '../report/merge.js';
import {
  claimFolder,
  EVIDENCE_FOLDER,
  folderOf,
  readResult,
  writeReports,
} from '../report/result-folder.js';
import { exitStatusOf } from '../report/tally.js';
import { plainText, summaryLines } from '../report/terminal.js';
import { freshFolder } from '../runner/job.js';

const EXAMPLES = `
Example:
  switchproof merge shard-1 shard-2 shard-3 --out nightly

Exit status: as for a run. A missing or unfinished part gives 3, and parts that do not belong together 2.`;

async function merge(names: string[], { out }: { out?: string }): Promise<void> {
  const parts = names.map((name) => ({ name, result: readResult(name) }));
  const merged = mergeResults(parts);
  const dir = resolve(out ?? freshFolder('merged', new Date()));
  claimFolder(dir, merged);
  for (const { name, result } of parts) {
    const evidence = join(folderOf(name), EVIDENCE_FOLDER);
    const target = join(dir, evidenceFolderOfShard(result.run.shard?.index ?? 0));
    if (existsSync(evidence)) cpSync(evidence, target, { recursive: true });
    else if (result.cases.some((one) => one.evidence.length > 0))
      console.warn(plainText(`${evidence} is not there, so links to its captures will not work.`));
  }
  if (merged.run.stoppedBecause) console.error(plainText(merged.run.stoppedBecause));
  console.log(summaryLines(merged, await writeReports(dir, merged)));
  process.exitCode = exitStatusOf(merged);
}

export function addMergeCommand(program: Command): void {
  program
    .command('merge')
    .description('join the results of a run that was spread with --shard')
    .argument('<parts...>', "each shard's folder, or its result.json")
    .option('--out <dir>', 'where the result goes (default: results/<time>-merged)')
    .addHelpText('after', EXAMPLES)
    .action(merge);
}
