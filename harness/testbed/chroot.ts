// A new mount namespace starts by making `/` private, which fails where `/` is no mount point.
import { existsSync, readFileSync } from 'node:fs';

const MOUNT_TABLE = '/proc/self/mountinfo';
/** The copy goes under `/proc`, a mount that can be made private first, so nobody else sees it. */
const ENTER_A_MOUNTED_COPY = [
  'mount -n --make-rprivate /proc',
  'mount -n --rbind / /proc/fs',
  'mount -n --make-rprivate /proc/fs',
  'exec unshare --root /proc/fs --wd "$PWD" "$@"',
].join(' && ');

/** What goes before `unshare --mount` in a chroot into a plain folder. Elsewhere it is empty. */
export function mountableRootPrefix(): string[] {
  if (!existsSync(MOUNT_TABLE)) return [];
  const mounts = readFileSync(MOUNT_TABLE, 'utf8').split('\n');
  if (mounts.some((line) => line.split(' ')[4] === '/')) return [];
  return ['unshare', '--mount', '--propagation=unchanged', 'sh', '-c', ENTER_A_MOUNTED_COPY, 'sh'];
}
