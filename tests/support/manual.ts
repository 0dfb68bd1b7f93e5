import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './command.js';

/** The code block of a page whose first line is a comment with this file name. */
export function exampleIn(page: string, fileName: string) {
  const text = readFileSync(join(projectRoot, 'docs', page), 'utf8');
  const blocks = [...text.matchAll(/^```\w+\n(.*?)^```$/gms)].map(([, code]) => code);
  const found = blocks.find((code) => code.split('\n')[0].endsWith(` ${fileName}`));
  if (!found) throw new Error(`${page} has no example ${fileName}`);
  return found;
}
