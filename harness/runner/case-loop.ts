// Runs Playwright over an open testbed, and stops it when going on would make no sense.
import type { CaseResult } from '../report/record.js';
import { plainText } from '../report/terminal.js';
import { type PatternTask, startPatterns } from '../ryu/pattern-runner.js';
import type { WatchedTestbed } from '../session/link-watch.js';
import { CONTEXT_VARIABLE, type RunContext, writeRunContext } from '../session/run-context.js';
import { messageOf } from '../system/errors.js';
import { INTERRUPTED } from '../system/interruption.js';
import { emptyLog, SURVIVAL_RULE } from '../verdicts/outcome.js';
import { caseResultOf, noteHeldBack } from './case-result.js';
import type { Job } from './job.js';
import { type CaseProcess, startPlaywright } from './playwright-process.js';
import type { EndedCase, RunnerEvent } from './reporter.js';
import { isRigCase } from './selection.js';
import { projectsOf, type Stage } from './stages.js';

/** The case in progress may have something to say about a switch that vanished under it. */
const LAST_WORD_MS = 3000;
/** Checking the cables and saving take longer than a pattern's case, so those go in batches. */
const BATCH_MS = 500;

/** After a case has ended with one of these, no later verdict could be trusted. */
const FATAL_ERRORS = [
  { sign: 'ENOSPC', reason: 'The disk is full. Make room, or choose another with --out.' },
  {
    sign: 'worker process exited unexpectedly',
    reason:
      "A case's process died, and its flows and traffic would have misled the next. Check the host's memory.",
  },
];

type Task = { stages: Stage[] } | PatternTask;

function startRunner(
  job: Job,
  context: RunContext,
  task: Task,
  onEvent: (event: RunnerEvent) => void,
): CaseProcess {
  const stages = 'stages' in task ? projectsOf(task.stages, context.runtimeDir) : [];
  const env = { ...job.variables, [CONTEXT_VARIABLE]: writeRunContext({ ...context, stages }) };
  if ('patterns' in task) return startPatterns(task, env, onEvent);
  const files = task.stages.flatMap(({ parts }) => parts.map(({ file }) => file));
  return startPlaywright({ files, env }, onEvent);
}

/** What a case saw while a cable or the control channel was gone says nothing about the switch. */
function voided(ended: EndedCase, incident: string, isChannelLost: boolean): EndedCase {
  const checks = ended.log.checks.filter(({ rule }) => isChannelLost && rule === SURVIVAL_RULE);
  return {
    ...ended,
    log: { ...ended.log, measurements: [], checks, plots: [] },
    thrown: [incident],
  };
}

/** Gives why it stopped early, if it did. */
export async function runCases(
  job: Job,
  { channel: { link }, device, links }: WatchedTestbed,
  context: RunContext,
  task: Task,
  interrupt: AbortSignal,
  onResults: (results: CaseResult[]) => void,
): Promise<string | undefined> {
  let stoppedBecause: string | undefined;
  let current: { id: string; repeat: number; beganAtMs: number } | undefined;
  const problems: string[] = [];
  const loss = (): string => [link.lost?.message, device.postMortem()].join(' ').trim();
  const stop = (reason: string): void => {
    stoppedBecause ??= reason;
    runner.kill();
  };
  const unsaved: EndedCase[] = [];
  const save = (): void => {
    if (unsaved.length === 0) return;
    const errors = unsaved.flatMap(({ thrown }) => thrown);
    const fatal = FATAL_ERRORS.find(({ sign }) => errors.some((text) => text.includes(sign)));
    const incident = link.lost ? loss() : links.trouble();
    const results = unsaved
      .splice(0)
      .map((ended) => caseResultOf(job, incident ? voided(ended, incident, !!link.lost) : ended));
    onResults(results);
    const unsound = results.find((result) => isRigCase(result) && result.verdict !== 'pass');
    if (incident) stop(incident);
    else if (fatal) stop(fatal.reason);
    else if (unsound)
      stop(`The testbed is not sound (${unsound.id}), so the switch was not tested.`);
  };
  const recording = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      stop(`The result could not be recorded: ${messageOf(error)}.`);
    }
  };
  const finish = (ended: EndedCase): void => {
    current = undefined;
    if (noteHeldBack(job, ended)) return;
    unsaved.push(ended);
    if ('stages' in task || link.lost) save();
  };
  const handle = (event: RunnerEvent): void => {
    if (event.type === 'began') current = { ...event, beganAtMs: performance.now() };
    if (event.type === 'ended') finish(event);
    if (event.type === 'output') process.stdout.write(plainText(event.text));
    if (event.type === 'broke') problems.push(event.message);
  };
  const runner = startRunner(job, context, task, (event) => {
    if (stoppedBecause === undefined) recording(() => handle(event));
  });
  const saving = setInterval(() => recording(save), BATCH_MS);
  let lastWord: NodeJS.Timeout | undefined;
  const onLost = (): void => {
    lastWord = setTimeout(() => stop(loss()), current ? LAST_WORD_MS : 100);
  };
  link.once('lost', onLost);
  interrupt.addEventListener('abort', () => stop(INTERRUPTED));
  if (interrupt.aborted) stop(INTERRUPTED);

  const crash = await runner.ended;
  runner.kill();
  link.off('lost', onLost);
  clearTimeout(lastWord);
  clearInterval(saving);
  if (current && !interrupt.aborted) {
    const durationMs = Math.round(performance.now() - current.beganAtMs);
    finish({ ...current, durationMs, log: emptyLog(), thrown: [`The runner ended. ${crash}`] });
  }
  recording(save);
  if (problems.length > 0) stoppedBecause ??= `The runner broke: ${problems[0] ?? ''}`;
  return stoppedBecause;
}
