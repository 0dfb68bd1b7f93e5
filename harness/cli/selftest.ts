import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { matrixSummary, rowLines, selftestStatus } from '../report/matrix.js';
import { freshFolder } from '../runner/job.js';
import { selftest } from '../selftest/selftest.js';
import { behindHabits, readSubjects, subjectNamed } from '../selftest/subjects.js';
import { InputError } from '../system/errors.js';
import { wholeNumberFrom } from './arguments.js';

interface SelftestOptions {
  quick?: boolean;
  habits?: boolean;
  list?: boolean;
  jobs: number;
  out?: string;
}

const EXAMPLES = `
Examples:
  switchproof selftest --quick
  switchproof selftest meter-fast counts-fcs

Exit status: 0 all well, 1 a fault was missed or a variant failed, 2 bad usage, 3 undecided.`;

async function runSelftest(
  names: string[],
  { quick, habits, list, jobs, out }: SelftestOptions,
): Promise<void> {
  const subjects = readSubjects();
  const named = [...new Set(names)].map((name) => subjectNamed(subjects, name));
  const picked = named.length > 0 ? named : subjects.filter((subject) => !quick || subject.quick);
  const chosen = habits ? behindHabits(picked) : picked;
  if (chosen.length === 0)
    throw new InputError(
      'None of these is a fault of rate, burst, remark or timeout, which --habits needs.',
    );
  if (list) {
    for (const { kind, name, summary } of chosen)
      console.log(`${kind.padEnd(8)}${name.padEnd(32)} ${summary}`);
    return;
  }
  const outDir = resolve(out ?? freshFolder('selftest', new Date()));
  const matrix = await selftest({
    subjects: chosen,
    outDir,
    jobs,
    onRow: (row) => console.log(rowLines(row)),
  });
  console.log(`${matrixSummary(matrix, chosen.length === subjects.length)}\nResults: ${outDir}`);
  process.exitCode = selftestStatus(matrix);
}

export function addSelftestCommand(program: Command): void {
  program
    .command('selftest')
    .description('show that the cases fail a faulty switch and pass a lawful one')
    .argument('[names...]', 'faults and variants of the reference switch (default: all)')
    .option('--quick', 'only a few of each')
    .option(
      '--habits',
      'the faults of rate, burst, remark and timeout, behind the habits of hardware',
    )
    .option('--list', 'name them without running them')
    .option(
      '--jobs <count>',
      'testbeds at once',
      wholeNumberFrom(1, 8),
      // A testbed spends much of its time waiting.
      Math.min(4, availableParallelism() + 1),
    )
    .option('--out <dir>', 'where results go (default: results/<time>-selftest)')
    .addHelpText('after', EXAMPLES)
    .action(runSelftest);
}
