import type { ChildProcess } from 'node:child_process';
import { execaNode } from 'execa';

/** Ends a child that was started as the leader of a group, with all that it started. */
export function killGroup(leaderPid: number | undefined): void {
  try {
    if (leaderPid !== undefined) process.kill(-leaderPid, 'SIGKILL');
  } catch {
    // The group has ended already.
  }
}

export interface CaseProcess {
  /** Gives what it wrote to standard error, which is nothing unless it crashed. */
  ended: Promise<string>;
  /** Ends it with its workers and whatever they started. */
  kill(): void;
}

export interface GroupOptions {
  args?: readonly string[];
  env: Record<string, string | undefined>;
  /** Node's default of 16 would keep 48 MB for short-lived objects. */
  nurseryMegabytes: number;
}

/** Starts a script in a process group of its own, so that one signal reaches all of it and nothing else. */
export function startInGroup(
  script: string,
  { args = [], env, nurseryMegabytes }: GroupOptions,
): CaseProcess & { child: Pick<ChildProcess, 'on' | 'send'> } {
  const child = execaNode(script, args, {
    env,
    detached: true,
    reject: false,
    nodeOptions: [`--max-semi-space-size=${nurseryMegabytes}`],
    serialization: 'json',
    stdin: 'ignore',
    buffer: { ipc: false },
  });
  const ended = child.then(({ stderr }) => stderr.trim());
  return { child, ended, kill: (): void => killGroup(child.pid) };
}
