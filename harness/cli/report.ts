import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { MANIFEST_FILE } from '../certify/manifest.js';
import { folderOf, holdsRun, readResult, writeReports } from '../report/result-folder.js';
import { plainText } from '../report/terminal.js';
import { InputError, messageOf } from '../system/errors.js';

async function report(path: string, { out }: { out?: string }): Promise<void> {
  const result = readResult(path);
  const own = resolve(folderOf(path));
  const dir = out === undefined ? own : resolve(out);
  if (dir !== own && holdsRun(dir))
    throw new InputError(`${dir} holds another report, which is never overwritten.`);
  if (dir === own && existsSync(join(own, MANIFEST_FILE)))
    throw new InputError(`${own} is a certificate bundle, whose files must not change. Use --out.`);
  try {
    mkdirSync(dir, { recursive: true });
    console.log(plainText(`Report: ${await writeReports(dir, result)}`));
  } catch (error) {
    throw new InputError(`Cannot write reports to ${dir}: ${messageOf(error)}. Use --out.`);
  }
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .description('make the HTML, JUnit, TAP, CSV and Markdown reports of a result again')
    .argument('<result>', "a run's folder, or its result.json")
    .option('--out <dir>', 'where they go (default: beside the result)')
    .addHelpText('after', '\nExample:\n  switchproof report results/nightly')
    .action(report);
}
