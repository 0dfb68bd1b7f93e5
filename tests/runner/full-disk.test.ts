import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resultSchema } from '../../harness/report/record.js';
import { mountableRootPrefix } from '../../harness/testbed/chroot.js';
import { scratchFolder, switchproof } from '../support/command.js';

/** Gives the command a small disk at `$1`, and copies its result to `$2` before the disk vanishes. */
const ON_SMALL_DISK = `mount -t tmpfs -o size=200k small "$1" && disk=$1 kept=$2 && shift 2 && "$@"
  status=$?; cp "$disk/out/result.json" "$kept"; exit $status`;

test('a full disk stops the run, blames no switch, and leaves a result that says so', async () => {
  const [disk, kept] = [scratchFolder(), scratchFolder()];
  const asRoot = process.getuid?.() === 0 ? [] : ['--user', '--map-root-user'];
  const prefix = [
    ...mountableRootPrefix(),
    'unshare',
    ...asRoot,
    '--mount',
    'sh',
    '-c',
    ON_SMALL_DISK,
    'sh',
    disk,
    kept,
  ];

  const { exitCode, all } = await switchproof(['run', 'meter', '--out', join(disk, 'out')], prefix);

  const { run, cases } = resultSchema.parse(
    JSON.parse(readFileSync(join(kept, 'result.json'), 'utf8')),
  );
  expect(exitCode).toBe(3);
  expect(all).toContain('The disk is full');
  expect(run).toMatchObject({
    complete: false,
    stoppedBecause: expect.stringContaining('disk is full'),
  });
  expect(cases.map(({ verdict }) => verdict)).toEqual(['pass', 'pass', 'error']);
});
