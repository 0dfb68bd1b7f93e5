import type { Command } from 'commander';
import { plainText } from '../report/terminal.js';
import { suiteNames } from '../runner/catalogue.js';
import { resolveTargets } from '../runner/plans/targets.js';
import { applyFilter } from '../runner/selection.js';
import { patternCases } from '../ryu/pattern-files.js';
import { collect, collectPaths } from './arguments.js';

interface ListOptions {
  grep?: string;
  tag: string[];
  json?: boolean;
  ryu?: string[];
}

async function list(targets: string[], { grep, tag, json, ryu }: ListOptions): Promise<void> {
  const { groups } = await resolveTargets(targets.length > 0 || ryu ? targets : suiteNames());
  if (ryu) groups.push(patternCases(ryu));
  const cases = applyFilter(groups.flat(), { grep, tags: tag });
  if (json) {
    console.log(JSON.stringify(cases, ['id', 'title', 'requirement', 'tags'], 2));
    return;
  }
  const width = Math.max(...cases.map(({ id }) => id.length));
  for (const { id, title, tags } of cases)
    console.log(plainText([id.padEnd(width), title, ...tags].join('  ')));
}

export function addListCommand(program: Command): void {
  program
    .command('list')
    .description('list cases without running them')
    .argument('[targets...]', 'suites, plans, spec files or folders (default: every suite)')
    .option('--grep <regex>', 'only cases whose id matches')
    .option('--tag <tag>', 'only cases with this tag; may be repeated', collect, [])
    .option('--ryu <dir|file>', "list Ryu's switch test patterns; may be repeated", collectPaths)
    .option('--json', "print JSON, with each case's requirement")
    .addHelpText('after', '\nExample:\n  switchproof list meter --grep burst')
    .action(list);
}
