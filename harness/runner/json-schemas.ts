// JSON Schemas for editors, from the definitions that check the files.
import { z } from 'zod';
import { resultSchema } from '../report/record.js';
import { knownIssuesSchema, topologySchema } from '../testbed/topology.js';
import { writtenProfileSchema } from '../verdicts/profile.js';
import { planSchema } from './plans/plan-file.js';

type JsonSchema = z.core.JSONSchema.BaseSchema;

const definitions: Record<string, z.ZodType> = {
  topology: topologySchema,
  plan: planSchema,
  profile: writtenProfileSchema,
  'known-issues': knownIssuesSchema,
  result: resultSchema,
};

/** A definition that first converts what is written says, as `alsoWritten`, which other types it takes. */
function widen({ jsonSchema }: { jsonSchema: JsonSchema }): void {
  const { alsoWritten, ...own } = jsonSchema;
  if (alsoWritten === undefined) return;
  for (const key of Object.keys(jsonSchema)) Reflect.deleteProperty(jsonSchema, key);
  Object.assign(jsonSchema, { anyOf: [own, { type: alsoWritten }] });
}

/** By the kind of file. Rules that span several fields are not in them. */
export function jsonSchemas(): [string, object][] {
  return Object.entries(definitions).map(([kind, definition]) => [
    kind,
    z.toJSONSchema(definition, { io: 'input', target: 'draft-7', override: widen }),
  ]);
}
