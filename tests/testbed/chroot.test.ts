import { expect, test } from 'vitest';
import { mountableRootPrefix } from '../../harness/testbed/chroot.js';
import { runToEnd, scratchFolder } from '../support/command.js';

/** Runs a command in a plain folder that shows the system's files. Mounts are shared, as under systemd. */
const IN_A_CHROOT = `set -e; root=$1/root
  mount -t tmpfs plain "$1"; mkdir "$root"; shift
  for entry in /*; do
    if [ -L "$entry" ]; then cp -P "$entry" "$root"
    elif [ -d "$entry" ]; then mkdir "$root$entry"; mount --rbind "$entry" "$root$entry"; fi
  done
  mount --make-rshared /
  before=$(cat /proc/self/mountinfo)
  unshare --root "$root" --wd "$PWD" "$@"
  test "$before" = "$(cat /proc/self/mountinfo)"`;

test('a run works in a chroot into a plain folder, and leaves no mount there', async () => {
  const asRoot = process.getuid?.() === 0 ? [] : ['--user', '--map-root-user'];
  const apart = [...mountableRootPrefix(), 'unshare', ...asRoot, '--mount'];
  const prefix = [...apart, 'sh', '-c', IN_A_CHROOT, 'sh', scratchFolder()];

  const { exitCode, output, result } = await runToEnd(['rig'], prefix);

  expect(exitCode, output).toBe(0);
  expect(result.cases.map(({ verdict }) => verdict)).toEqual(['pass', 'pass', 'pass']);
});
