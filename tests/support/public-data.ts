import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { TestContext } from 'vitest';

const root =
  process.env.SWITCHPROOF_TEST_DATA ?? resolve(import.meta.dirname, '../../../shared/data');

/** The path of a third party's test file. Where none are at hand, the test is skipped and named at the end. */
export function publicData(context: TestContext, path: string) {
  if (process.env.SWITCHPROOF_TEST_DATA !== undefined && !existsSync(root))
    throw new Error(`SWITCHPROOF_TEST_DATA names ${root}, which does not exist`);
  context.skip(
    !existsSync(root),
    'no public test files: set SWITCHPROOF_TEST_DATA to their folder',
  );
  return join(root, path);
}
