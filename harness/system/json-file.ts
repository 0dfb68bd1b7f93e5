import { z } from 'zod';
import { InputError, messageOf } from './errors.js';
import { readTextFile } from './text-file.js';

const MAX_BYTES = 256 << 20;

/** Nothing is wrong with the file, as far as this release can tell. */
export class LaterFormat extends InputError {}

/** `kind` is such as "a result". `format` names the field with its version, and the latest known. */
export function readJsonFile<T>(
  path: string,
  kind: string,
  schema: z.ZodType<T>,
  format?: { field: string; version: number },
): T {
  const text = readTextFile(path, MAX_BYTES);
  let written: unknown;
  try {
    written = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path} is not ${kind}: ${messageOf(error)}.`);
  }
  const checked = schema.safeParse(written);
  if (checked.success) return checked.data;
  const version =
    format && z.record(z.string(), z.unknown()).safeParse(written).data?.[format.field];
  if (format && typeof version === 'number' && version > format.version)
    throw new LaterFormat(`${path} has format ${version}, which needs a later switchproof.`);
  const [issue] = checked.error.issues;
  const field = issue?.path.join('.') || 'the file';
  throw new InputError(`${path} is not ${kind}: ${field}: ${issue?.message ?? ''}.`);
}
