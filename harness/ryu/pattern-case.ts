// One case of a pattern file, from its text to its log.
import { runCase } from '../fixtures/executor.js';
import type { Worker } from '../fixtures/worker.js';
import { type Pattern, readPattern } from '../openflow/ryu/pattern.js';
import { seededRandom } from '../packet/ryu/frame.js';
import { PatternError } from '../packet/ryu/pattern-error.js';
import { InputError } from '../system/errors.js';
import { install, type Installed } from './installing.js';
import type { Listener } from './listener.js';
import type { PatternCase, PatternSource } from './pattern-runner.js';
import { checkArrival, checkMiss, type PatternContext } from './single-frames.js';
import { checkStream } from './streams.js';

const BEYOND_10 =
  'The pattern matches on a field that OpenFlow 1.0 tells a switch to ignore in this kind of frame.';

function patternOf({ content }: PatternSource, seed: string): Pattern {
  if ('problem' in content) throw new Error(content.problem);
  return readPattern(JSON.parse(content.json), seededRandom(seed));
}

async function checkPattern(
  pattern: Pattern,
  fixtures: Omit<PatternContext, keyof Installed | 'prefix'>,
): Promise<void> {
  const installed = await install(fixtures.device, pattern);
  const fields = installed.rules.flatMap((rule) => (rule.type === 'flowMod' ? rule.match : []));
  if (fields.some((entry) => 'isBeyond10' in entry)) fixtures.caseLog.notes.push(BEYOND_10);
  const { tests } = pattern;
  for (const [index, one] of tests.entries()) {
    const prefix = tests.length > 1 ? `test ${index + 1}: ` : '';
    const context = { ...fixtures, ...installed, prefix };
    if (one.kind === 'throughput') await checkStream(context, one);
    else if (one.kind === 'tableMiss') await checkMiss(context, one, index === tests.length - 1);
    else await checkArrival(context, one);
  }
}

export function runPatternCase(
  worker: Worker,
  listener: Listener,
  { id, pattern }: PatternCase,
  repeat: number,
): Promise<void> {
  return runCase(worker, { id, repeat }, async ({ device, wire, log, check, measure }) => {
    try {
      const read = patternOf(pattern, `${worker.context.seed} ${id} ${repeat}`);
      await checkPattern(read, { device, listener, caseLog: log, wire, check, measure });
    } catch (error) {
      throw error instanceof PatternError
        ? new InputError(`${pattern.place}: ${error.message}.`)
        : error;
    }
  });
}
