// Runs a plan's commands. Their output goes to files, so a child that lives on holds nothing up.
import { closeSync, mkdirSync, openSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { execa } from 'execa';
import { killGroup } from '../../system/process-group.js';
import type { ShellCommand } from './plan-file.js';

export interface ShellSetting {
  env: Record<string, string>;
  stdoutPath: string;
  stderrPath: string;
  stop?: AbortSignal;
}

export interface ShellEnding {
  /** How it ended, unless with status 0. Completes a sentence that starts with "It". */
  trouble?: string;
  /** Present if it ended by itself. */
  exitCode?: number;
  /** Ends whatever it has left running. */
  killLeftovers(): void;
}

export const MAX_OUTPUT_BYTES = 16 << 20;
const WATCH_MS = 100;

export async function runShell(
  { run, folder, timeoutSeconds }: ShellCommand,
  { env, stdoutPath, stderrPath, stop }: ShellSetting,
): Promise<ShellEnding> {
  mkdirSync(dirname(stdoutPath), { recursive: true });
  for (const path of [stdoutPath, stderrPath]) closeSync(openSync(path, 'w'));
  const script = 'exec >>"$1" 2>>"$2"; exec sh -c "$3"';
  const child = execa('sh', ['-c', script, 'sh', stdoutPath, stderrPath, run], {
    cwd: folder,
    env,
    stdio: 'ignore',
    // Its own process group, so that one signal reaches all of it and nothing else.
    detached: true,
    reject: false,
  });
  const killLeftovers = (): void => killGroup(child.pid);
  const deadlineMs = performance.now() + 1000 * timeoutSeconds;
  const reasonToStop = (): string | undefined => {
    if (stop?.aborted) return 'was stopped';
    if (performance.now() > deadlineMs) return `did not end in ${timeoutSeconds} s`;
    const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    const isFlooding = [stdoutPath, stderrPath].some((path) => sizeOf(path) > MAX_OUTPUT_BYTES);
    return isFlooding ? `printed over ${MAX_OUTPUT_BYTES >> 20} MiB` : undefined;
  };
  let stopped: string | undefined;
  const watch = setInterval(() => {
    stopped ??= reasonToStop();
    if (stopped !== undefined) killLeftovers();
  }, WATCH_MS);
  const { exitCode, signal, shortMessage } = await child;
  clearInterval(watch);
  if (stopped !== undefined) return { trouble: stopped, killLeftovers };
  if (exitCode === undefined)
    return {
      trouble: signal ? `was killed by ${signal}` : `did not start: ${shortMessage ?? ''}`,
      killLeftovers,
    };
  return {
    trouble: exitCode === 0 ? undefined : `ended with status ${exitCode}`,
    exitCode,
    killLeftovers,
  };
}

/** The end of what a command wrote, as a sentence, or nothing. */
export function lastWords(path: string): string {
  const text = readStart(path).trim().split('\n').slice(-3).join(' ').slice(-300);
  return text && ` It said: ${text}`;
}

export function readStart(path: string): string {
  const buffer = Buffer.alloc(Math.min(statSync(path).size, MAX_OUTPUT_BYTES));
  const file = openSync(path, 'r');
  try {
    return buffer.toString('utf8', 0, readSync(file, buffer));
  } finally {
    closeSync(file);
  }
}
