// Runs inside Playwright, and passes what happens there to the process that started it.
import { stripVTControlCharacters } from 'node:util';
import type {
  FullConfig,
  Reporter,
  Suite,
  TestCase,
  TestError,
  TestResult,
} from '@playwright/test/reporter';
import type { PatternSource } from '../ryu/pattern-runner.js';
import { type CaseLog, caseLogSchema, emptyLog, LOG_ATTACHMENT } from '../verdicts/outcome.js';
import type { TapProgram } from './plans/plan-file.js';

export interface CaseEntry {
  id: string;
  title: string;
  requirement: string;
  tags: string[];
  file: string;
  line: number;
  /** Present on a plan's step that Playwright does not run. */
  program?: TapProgram;
  /** Present on a case from one of Ryu's pattern files. */
  pattern?: PatternSource;
}

export interface EndedCase {
  id: string;
  repeat: number;
  durationMs: number;
  log: CaseLog;
  thrown: string[];
}

export type RunnerEvent =
  | { type: 'listed'; cases: CaseEntry[] }
  | { type: 'began'; id: string; repeat: number }
  | ({ type: 'ended' } & EndedCase)
  | { type: 'output'; text: string }
  | { type: 'broke'; message: string };

function entryOf(test: TestCase): CaseEntry {
  const annotation = (wanted: string): string | undefined =>
    test.annotations.find(({ type }) => type === wanted)?.description;
  // The file that was loaded, which need not be the one whose code declared the case.
  let fileSuite = test.parent;
  while (fileSuite.type !== 'file' && fileSuite.parent) fileSuite = fileSuite.parent;
  return {
    id: test.title,
    title: annotation('title') ?? test.title,
    requirement: annotation('requirement') ?? 'The case states no requirement.',
    tags: [...new Set(test.tags)],
    file: fileSuite.location?.file ?? test.location.file,
    line: test.location.line,
  };
}

function textOf({ message, value }: TestError): string {
  return stripVTControlCharacters(message ?? value ?? 'An error without a message').trim();
}

export default class ForwardingReporter implements Reporter {
  private sent: Promise<unknown> = Promise.resolve();

  printsToStdio(): boolean {
    return true;
  }

  onBegin(_config: FullConfig, suite: Suite): void {
    this.send({ type: 'listed', cases: suite.allTests().map(entryOf) });
  }

  onTestBegin(test: TestCase): void {
    this.send({ type: 'began', id: test.title, repeat: test.repeatEachIndex });
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    const body = result.attachments.find(({ name }) => name === LOG_ATTACHMENT)?.body;
    const log = body ? caseLogSchema.parse(JSON.parse(body.toString())) : emptyLog();
    // Playwright keeps every result until it ends.
    result.attachments.length = result.steps.length = 0;
    const thrown = result.errors.map(textOf);
    if (
      result.status === 'skipped' &&
      (log.unsupported ?? log.heldBack) === undefined &&
      thrown.length === 0
    )
      thrown.push(
        'The case was skipped. Only the device can excuse one: use device.unsupported().',
      );
    const { title: id, repeatEachIndex: repeat } = test;
    this.send({ type: 'ended', id, repeat, durationMs: Math.round(result.duration), log, thrown });
  }

  onStdOut(chunk: string | Buffer): void {
    this.send({ type: 'output', text: stripVTControlCharacters(chunk.toString()) });
  }

  onStdErr(chunk: string | Buffer): void {
    this.onStdOut(chunk);
  }

  onError(error: TestError): void {
    const place = error.location ? `${error.location.file}:${error.location.line}: ` : '';
    this.send({ type: 'broke', message: place + textOf(error) });
  }

  async onExit(): Promise<void> {
    await this.sent;
  }

  private send(event: RunnerEvent): void {
    this.sent = new Promise((resolve) => process.send?.(event, resolve));
  }
}
