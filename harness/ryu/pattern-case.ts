// One case of a pattern file, from its text to its log.
import { checkInto, measureInto } from '../fixtures/judging.js';
import { beginCase, type Bench, endCase, wireOf } from '../fixtures/worker.js';
import { type Pattern, readPattern } from '../openflow/ryu/pattern.js';
import { seededRandom } from '../packet/ryu/frame.js';
import { PatternError } from '../packet/ryu/pattern-error.js';
import { evidenceFolderOf } from '../report/result-folder.js';
import type { EndedCase } from '../runner/reporter.js';
import { emptyLog } from '../verdicts/outcome.js';
import { install, type Installed } from './installing.js';
import type { Listener } from './listener.js';
import type { PatternCase, PatternSource } from './pattern-runner.js';
import { checkArrival, checkMiss, type PatternContext } from './single-frames.js';
import { checkStream } from './streams.js';

const BEYOND_10 =
  'The pattern matches on a field that OpenFlow 1.0 tells a switch to ignore in this kind of frame.';

/** The case has ended early, and its log has the verdict. */
class Left extends Error {}

function leave(): never {
  throw new Left();
}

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
    const bench = { ...fixtures, ...installed, prefix };
    if (one.kind === 'throughput') await checkStream(bench, one);
    else if (one.kind === 'tableMiss') await checkMiss(bench, one, index === tests.length - 1);
    else await checkArrival(bench, one);
  }
}

export async function runPatternCase(
  bench: Bench,
  listener: Listener,
  { id, pattern }: PatternCase,
  repeat: number,
): Promise<EndedCase> {
  const beganAtMs = performance.now();
  const { seed, profile } = bench.context;
  const [log, folder] = [emptyLog(), evidenceFolderOf(id, repeat)];
  const thrown: string[] = [];
  const note = (error: unknown): void => {
    if (error instanceof PatternError) thrown.push(`${pattern.place}: ${error.message}.`);
    else if (!(error instanceof Left)) thrown.push(String(error));
  };
  const device = beginCase(bench, log, leave);
  try {
    await checkPattern(patternOf(pattern, `${seed} ${id} ${repeat}`), {
      ...{ device, listener, caseLog: log, wire: wireOf(bench, device, log, folder) },
      ...{ check: checkInto(log), measure: measureInto(log, profile) },
    });
  } catch (error) {
    note(error);
  }
  await endCase(bench, device, { log, thrown, folder }).catch(note);
  return { id, repeat, durationMs: Math.round(performance.now() - beganAtMs), log, thrown };
}
