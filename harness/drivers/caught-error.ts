// What to do with whatever was thrown.
import { RigError } from '../traffic/programs.js';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `cleanUp` after a failure, and throws both messages if that fails too. */
export async function failAfter(error: unknown, cleanUp: () => Promise<void>): Promise<never> {
  try {
    await cleanUp();
  } catch (second) {
    throw new RigError(`${messageOf(error)} ${messageOf(second)}`);
  }
  throw error;
}
