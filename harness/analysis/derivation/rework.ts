// Working a figure out again, from its derivation and the stored captures.
import type { z } from 'zod';
import type { CapturedFrame } from '../../packet/captured-frame.js';
import type { Trial } from '../trial.js';
import type { Estimate } from '../verdict.js';
import type { Derivation } from './derivation.js';

/** The captures of a result, by their paths in its folder. */
export interface Evidence {
  trial(path: string): Promise<Trial>;
  frames(path: string): Promise<CapturedFrame[]>;
}

export type Rework = (derivation: Derivation, evidence: Evidence) => Promise<Estimate>;

/** A method whose inputs are checked first, since they come from a file. */
export function reworking<Inputs>(
  schema: z.ZodType<Inputs>,
  work: (inputs: Inputs, evidence: Evidence) => Promise<Estimate>,
): Rework {
  return (derivation, evidence): Promise<Estimate> => work(schema.parse(derivation), evidence);
}
