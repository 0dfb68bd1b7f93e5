// What the owner of the testbed tells Playwright's processes, through a file.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { deviationsSchema } from '../drivers/deviations.js';
import { layoutSchema } from '../testbed/network/layout.js';
import { profileSchema } from '../verdicts/profile.js';

export const CONTEXT_VARIABLE = 'SWITCHPROOF_CONTEXT';

/** Spec files, and a pattern for the titles of the cases to take from them. */
export const projectSchema = z.object({ files: z.array(z.string()), pattern: z.string() });

const contextSchema = z.object({
  runtimeDir: z.string(),
  outDir: z.string(),
  relayPath: z.string(),
  seed: z.number(),
  replayPath: z.string().optional(),
  profile: profileSchema,
  ports: z.array(
    z.object({
      port: z.number(),
      interface: z.string(),
      hostMac: z.string(),
      patchedTo: z.object({ interface: z.string(), enter: z.array(z.string()) }).optional(),
    }),
  ),
  layout: layoutSchema,
  tables: z.array(z.number()),
  deviations: deviationsSchema,
  /** Meters that were on the switch before the run. They are never touched. */
  foreignMeters: z.array(z.number()),
  /** Playwright's projects, in the order of running. */
  stages: z.array(projectSchema.extend({ ids: z.array(z.string()), repeat: z.number() })),
});

export type RunContext = z.infer<typeof contextSchema>;
export type ProjectPlan = RunContext['stages'][number];

export function writeRunContext(context: RunContext): string {
  const path = join(context.runtimeDir, 'context.json');
  writeFileSync(path, JSON.stringify(context));
  return path;
}

export function readRunContext(): RunContext {
  const path = process.env[CONTEXT_VARIABLE];
  if (!path) throw new Error('Cases need a testbed. Run them with `switchproof run FILE`.');
  return contextSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
}
