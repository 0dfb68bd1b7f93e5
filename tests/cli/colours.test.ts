import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { sampleCase, sampleResult } from '../report/sample-results.js';
import { projectRoot, scratchFile } from '../support/command.js';

test.for([
  ['a terminal', true, {}, true],
  ['a terminal with NO_COLOR', true, { NO_COLOR: '1' }, false],
  ['a dumb terminal', true, { TERM: 'dumb' }, false],
  ['a log', false, {}, false],
] as const)('colours in %s', async ([, isTerminal, settings, isColoured]) => {
  const [A, B] = ['pass', 'fail'].map((verdict) =>
    scratchFile('result.json', JSON.stringify(sampleResult([sampleCase({ verdict })]))),
  );
  const CLI = join(projectRoot, 'bin/switchproof.js');
  const env = { PATH: process.env.PATH, TERM: 'xterm-256color', CLI, A, B, ...settings };
  const command = 'node "$CLI" compare "$A" "$B"';
  // script gives the command a terminal.
  const [program, ...args] = isTerminal
    ? ['script', '-qec', command, '/dev/null']
    : ['sh', '-c', command];

  const { stdout } = await execa(program, args, {
    env,
    extendEnv: false,
    reject: false,
    stdin: 'ignore',
  });

  expect(stdout).toContain('1 regression');
  expect(stdout.includes('\u001b[')).toBe(isColoured);
});
