// The two things that a verdict rests on: figures with limits, and rules.
import { z } from 'zod';

/** A figure, the interval that holds the truth, and the limits. A missing bound is open. */
export const measurementSchema = z.object({
  name: z.string(),
  unit: z.string(),
  value: z.number(),
  low: z.number(),
  high: z.number(),
  /** The trial set no upper bound, and `high` is the largest value that can be set. */
  isAtLeast: z.boolean().optional(),
  expected: z.number().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
  /** Absent on a figure that is only reported. */
  verdict: z.enum(['pass', 'fail', 'inconclusive']).optional(),
  /** The profile's tolerance that gave `min` and `max`, and what it was applied to. */
  limit: z
    .object({ name: z.string(), frame: z.number().optional(), percentOf: z.number().optional() })
    .optional(),
  /** The limits are wider than the profile's, which the rig could not establish. */
  isWidened: z.boolean().optional(),
  /** How the figure follows from the captures. */
  derivation: z.looseObject({ method: z.string() }).optional(),
});

/** A rule that holds or does not, such as "adding a meter twice is refused". */
export const checkSchema = z.object({
  rule: z.string(),
  held: z.boolean(),
  seen: z.string().optional(),
});

export type Measurement = z.infer<typeof measurementSchema>;
export type Check = z.infer<typeof checkSchema>;
