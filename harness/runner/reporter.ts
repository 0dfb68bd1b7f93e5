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
import { textOf } from '../fixtures/playwright-errors.js';
import type { CaseKey } from '../session/calls.js';
import type { DeclaredCase } from '../verdicts/cases.js';

export type RunnerEvent =
  | { type: 'listed'; cases: DeclaredCase[] }
  /** `problem` is what Playwright itself knows against the case, such as a hook that failed. */
  | ({ type: 'ended'; durationMs: number; problem?: string } & CaseKey)
  | { type: 'output'; text: string }
  | { type: 'broke'; message: string };

const SKIPPED = 'The case was skipped. Only the device can excuse one: use device.unsupported().';

function entryOf(test: TestCase): DeclaredCase {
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

export default class ForwardingReporter implements Reporter {
  private sent: Promise<unknown> = Promise.resolve();

  printsToStdio(): boolean {
    return true;
  }

  onBegin(_config: FullConfig, suite: Suite): void {
    this.send({ type: 'listed', cases: suite.allTests().map(entryOf) });
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    const [error] = result.errors;
    const skip = result.status === 'skipped' ? SKIPPED : undefined;
    const problem = error && result.status !== test.expectedStatus ? textOf(error) : skip;
    // Playwright keeps every result until it ends.
    result.attachments.length = result.steps.length = 0;
    const { title: id, repeatEachIndex: repeat } = test;
    this.send({ type: 'ended', id, repeat, durationMs: Math.round(result.duration), problem });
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
