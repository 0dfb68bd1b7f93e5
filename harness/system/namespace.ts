// Network namespaces beside the run's own, and running programs in them.
import { readlink } from 'node:fs/promises';
import { execa } from 'execa';
import { RigError } from './errors.js';
import { runProgram } from './programs.js';
import { pollUntil } from './waiting.js';

export interface NetworkNamespace {
  /** Of the process that holds it, as `ip link` takes it after `netns`. */
  pid: string;
  /** The arguments that make `nsenter` run a program in it. */
  enter: string[];
  stop(): Promise<void>;
}

/** The command that runs a program in a namespace, or here if `enter` is empty. */
export function within(
  enter: readonly string[],
  ...command: [string, ...string[]]
): [string, ...string[]] {
  return enter.length > 0 ? ['nsenter', ...enter, ...command] : command;
}

export function runWithin(
  enter: readonly string[],
  program: string,
  args: readonly string[],
  input?: string,
): Promise<string> {
  const [first, ...rest] = within(enter, program, ...args);
  return runProgram(first, rest, { input });
}

/** Without IPv6, or the kernel would send frames of its own on every new interface. */
const HOLD = 'echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6; exec cat';

export async function openNamespace(): Promise<NetworkNamespace> {
  // The namespace, and every interface in it, last as long as this process has its input open.
  const holder = execa('unshare', ['--net', 'sh', '-c', HOLD], { reject: false });
  const pid = `${holder.pid ?? 0}`;
  const stop = async (): Promise<void> => {
    holder.kill();
    await holder;
  };
  let isReady = false;
  holder.stdout.once('data', () => (isReady = true));
  holder.stdin.write('\n');
  const isApart = async (): Promise<boolean> =>
    (await readlink(`/proc/${pid}/ns/net`)) !== (await readlink('/proc/self/ns/net'));
  if ((await pollUntil(() => isReady, 5000, 1)) && (await isApart()))
    return { pid, enter: ['--target', pid, '--net'], stop };
  await stop();
  throw new RigError('Cannot make a network namespace. In a container, add --privileged.');
}
