import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/command.js';

test('the package exports what its page lists, and nothing else', async () => {
  const page = readFileSync(join(projectRoot, 'docs/api.md'), 'utf8');
  const rows = page.split('\n').filter((line) => line.startsWith('|'));
  const listed = [...rows.join().matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const print = "console.log(Object.keys(await import('switchproof')).join())";

  const { stdout } = await execa(process.execPath, ['--input-type=module', '-e', print], {
    cwd: projectRoot,
  });

  expect(stdout.split(',').sort()).toEqual(listed.sort());
});
