import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/command.js';

const sections = readFileSync(join(projectRoot, 'docs/api.md'), 'utf8').split(/^## /m);

test.for(['switchproof', 'switchproof/kit', 'switchproof/driver'])(
  '%s exports what its page lists, and nothing else',
  async (entry) => {
    const section = sections.find((text) => text.startsWith(`\`${entry}\``));
    const rows = section.split('\n').filter((line) => line.startsWith('|'));
    const listed = [...rows.join().matchAll(/`(\w+)`/g)].map(([, name]) => name);
    const print = `console.log(Object.keys(await import('${entry}')).join())`;

    const { stdout } = await execa(process.execPath, ['--input-type=module', '-e', print], {
      cwd: projectRoot,
    });

    expect(stdout.split(',').sort()).toEqual(listed.sort());
  },
);
