// The doctor's lines, printed as they are found, and the exit status that follows from them.
import { ExitStatus } from '../report/tally.js';
import { painted, plainText } from '../report/terminal.js';
import { InputError, messageOf } from '../system/errors.js';

const COLUMNS = { mark: 9, topic: 17 };
const marks = {
  ok: 'pass',
  note: 'inconclusive',
  PROBLEM: 'fail',
  skipped: 'unsupported',
} as const;

export interface Tally {
  problems: number;
  /** Whether the topology names something that is not there. */
  isBadInput: boolean;
}

function print(mark: keyof typeof marks, topic: string, text: string): void {
  const indented = plainText(text).replaceAll(
    '\n',
    `\n${' '.repeat(COLUMNS.mark + COLUMNS.topic)}`,
  );
  console.log(
    painted(marks[mark], mark.padEnd(COLUMNS.mark)) + topic.padEnd(COLUMNS.topic) + indented,
  );
}

export class Checklist {
  constructor(readonly tally: Tally = { problems: 0, isBadInput: false }) {}

  ok(topic: string, text: string): void {
    print('ok', topic, text);
  }

  notes(topic: string, texts: readonly string[]): void {
    for (const text of texts) print('note', topic, text);
  }

  skipped(topic: string, why: string): void {
    print('skipped', topic, why);
  }

  /** `fix` is left out where the text itself says what to do. */
  problem(topic: string, found: unknown, fix?: string): void {
    this.tally.problems++;
    this.tally.isBadInput ||= found instanceof InputError;
    print('PROBLEM', topic, messageOf(found) + (fix === undefined ? '' : `\nFix: ${fix}`));
  }

  /** Gives nothing, and notes the problem, if the step throws. */
  async attempt<T>(topic: string, step: () => Promise<T>, fix?: string): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      const isAbort = error instanceof Error && error.name === 'AbortError';
      if (isAbort) this.problem(topic, 'The check was interrupted.');
      else this.problem(topic, error, fix);
      return undefined;
    }
  }

  /** Prints the last line, and gives the exit status. */
  conclude(nextCommand: string): number {
    const { problems, isBadInput } = this.tally;
    if (problems === 0) {
      console.log(plainText(`\nNo problem found. Next: ${nextCommand}`));
      return ExitStatus.ok;
    }
    console.log(`\n${problems} ${problems === 1 ? 'problem' : 'problems'} found.`);
    return isBadInput ? ExitStatus.badInput : ExitStatus.undecided;
  }
}
