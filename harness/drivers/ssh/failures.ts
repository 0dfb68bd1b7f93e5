import { RigError } from '../../system/errors.js';
import { redact } from './secrets.js';

/** The device did not answer, or hung up. Whether it obeyed the last command is not known. */
export class SshLost extends RigError {}

const MAX_QUOTED_CHARACTERS = 400;

/** A device's words, fit to stand in a message. */
export function quoted(said: string): string {
  return `"${redact(said).replace(/\s+/g, ' ').trim().slice(-MAX_QUOTED_CHARACTERS)}"`;
}

export function commandFailure(command: string, said: string): RigError {
  return new RigError(`The switch refused \`${command}\`: ${quoted(said)}.`);
}

/** For work that is safe to repeat. A connection may have died unnoticed, and the next is new. */
export function repeatIfLost<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    if (error instanceof SshLost) return work();
    throw error;
  });
}
