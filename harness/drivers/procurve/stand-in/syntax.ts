// How the stand-in finds the command that a line means.
import type { Configuration } from './configuration.js';

/** Ends a command that has changed nothing. The message is what the switch prints. */
export class Rejected extends Error {}

export function reject(message: string): never {
  throw new Rejected(message);
}

export interface CommandReply {
  output?: string;
  /** The context that the command leads into, as the prompt shows it. */
  context?: string;
}

/** A word in capitals stands for any word, which `obey` is given. */
export type Command = readonly [
  syntax: string,
  obey: (config: Configuration, ...values: string[]) => unknown,
];

export class Answer {
  constructor(readonly outcome: CommandReply) {}
}

export const printing = (output: string): Answer => new Answer({ output });
export const entering = (context: string): Answer => new Answer({ context });

export function whole(word: string, min: number, max: number): number {
  const isInRange = /^\d+$/.test(word) && Number(word) >= min && Number(word) <= max;
  return isInRange ? Number(word) : reject(`Invalid input: ${word}`);
}

const isBlank = (word: string): boolean => /^[A-Z]+$/.test(word);

export function runCommand(
  commands: readonly Command[],
  config: Configuration,
  line: string,
): CommandReply {
  const words = line.trim().split(/ +/);
  let longestFit = 0;
  for (const [syntax, obey] of commands) {
    const expected = syntax.split(' ');
    const misfit = words.findIndex(
      (word, at) => word !== expected[at] && !isBlank(expected[at] ?? ''),
    );
    if (misfit < 0 && words.length === expected.length) {
      const answer = obey(config, ...words.filter((_, at) => isBlank(expected[at] ?? '')));
      return answer instanceof Answer ? answer.outcome : {};
    }
    longestFit = Math.max(longestFit, misfit < 0 ? words.length : misfit);
  }
  const stranger = words[longestFit];
  return reject(
    stranger === undefined
      ? `Incomplete input: ${words.at(-1) ?? ''}`
      : `Invalid input: ${stranger}`,
  );
}
