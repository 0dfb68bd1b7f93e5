// Takes an open testbed through a job: set-up commands, cases and programs, teardown commands.
import { join } from 'node:path';
import { isVirtual } from '../drivers/registry.js';
import { firmwareMismatch } from '../report/certificate/decision.js';
import type { CaseResult } from '../report/record.js';
import { EVIDENCE_FOLDER } from '../report/result-folder.js';
import type { WatchedTestbed } from '../session/link-watch.js';
import type { RunContext } from '../session/run-context.js';
import { INTERRUPTED } from '../system/interruption.js';
import { runCases } from './case-loop.js';
import { programResultOf } from './case-result.js';
import type { Job } from './job.js';
import { planEnvironment } from './plans/environment.js';
import { lastWords, runShell } from './plans/shell.js';
import { runTapProgram } from './plans/tap-step.js';
import type { Segment } from './stages.js';

export interface Performance {
  job: Job;
  testbed: WatchedTestbed;
  context: RunContext;
  interrupt: AbortSignal;
  onResults: (results: CaseResult[]) => void;
  /** What is on the switch now stays until the run ends. */
  keepSetUp: () => Promise<void>;
  /** Takes away what has been put on the switch through the relay since then. */
  tidy: () => Promise<unknown>;
}

/** After Ctrl-C, the rest of the time belongs to putting the switch back and to the report. */
const TEARDOWN_GRACE_MS = { virtual: 5000, cabled: 60_000 };

function delayed(signal: AbortSignal, delayMs: number): AbortSignal {
  const late = new AbortController();
  const follow = (): void => void setTimeout(() => late.abort(), delayMs).unref();
  if (signal.aborted) follow();
  else signal.addEventListener('abort', follow);
  return late.signal;
}

/** Gives what went wrong. Set-up ends at its first failure; teardown goes on. */
async function runCommands(
  { job, context, interrupt }: Performance,
  kind: 'setup' | 'teardown',
): Promise<string[]> {
  const failures: string[] = [];
  const env = planEnvironment(job, context);
  const graceMs = TEARDOWN_GRACE_MS[isVirtual(job.topology.device) ? 'virtual' : 'cabled'];
  const stop = kind === 'setup' ? interrupt : delayed(interrupt, graceMs);
  for (const [index, command] of job[kind].entries()) {
    const path = join(job.outDir, EVIDENCE_FOLDER, 'plan', `${kind}-${index + 1}.txt`);
    const { trouble } = await runShell(command, { env, stdoutPath: path, stderrPath: path, stop });
    if (stop.aborted && kind === 'setup') return [INTERRUPTED];
    if (stop.aborted)
      return [INTERRUPTED, ...failures, `The plan's teardown was cut off at \`${command.run}\`.`];
    if (trouble === undefined) continue;
    failures.push(`The plan's ${kind} command \`${command.run}\` ${trouble}.${lastWords(path)}`);
    if (kind === 'setup') break;
  }
  return failures;
}

async function runProgramStep(
  { job, testbed, context, onResults, tidy }: Performance,
  { entry, program }: Extract<Segment, { program: unknown }>,
  stop: AbortSignal,
): Promise<string | undefined> {
  const { link } = testbed.channel;
  const env = planEnvironment(job, context);
  for (let repeat = 0; repeat < job.request.repeat; repeat++) {
    const cases = await runTapProgram(entry, program, { outDir: job.outDir, repeat, env, stop });
    // What a program says of a switch that was taken from under it is no verdict.
    if (stop.aborted) return link.lost?.message ?? INTERRUPTED;
    const unplugged = testbed.links.trouble();
    if (unplugged !== undefined) return unplugged;
    job.result.run.planned += cases.length - 1;
    onResults(cases.map((one) => programResultOf(job, entry, { ...one, repeat })));
    await tidy();
  }
  return undefined;
}

async function runSegments(performance: Performance): Promise<string | undefined> {
  const { job, testbed, context, interrupt, onResults } = performance;
  const { link } = testbed.channel;
  const lost = new AbortController();
  if (link.lost) lost.abort();
  link.once('lost', () => lost.abort());
  const stop = AbortSignal.any([interrupt, lost.signal]);
  for (const segment of job.segments) {
    const stoppedBecause =
      'program' in segment
        ? await runProgramStep(performance, segment, stop)
        : await runCases(job, testbed, context, segment, interrupt, onResults);
    if (stoppedBecause !== undefined) return stoppedBecause;
  }
  return undefined;
}

/** Gives why it stopped early, or what else went wrong. */
export async function perform(performance: Performance): Promise<(string | undefined)[]> {
  const { request, result } = performance.job;
  const mismatch = firmwareMismatch(result.device, request.expectFirmware);
  if (mismatch !== undefined) return [mismatch];
  const reasons: (string | undefined)[] = [];
  try {
    reasons.push(...(await runCommands(performance, 'setup')));
    // A set-up command may have changed a link on purpose.
    performance.testbed.links.restart();
    if (reasons.length === 0) {
      await performance.keepSetUp();
      reasons.push(await runSegments(performance));
    }
  } finally {
    reasons.push(...(await runCommands(performance, 'teardown')));
  }
  return reasons;
}
