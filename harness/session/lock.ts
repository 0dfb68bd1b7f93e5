// One run at a time on a testbed. A lock is a listening abstract socket: it belongs to the network
// namespace, as the interfaces do, and the kernel frees it however its holder ends.
import { createHash } from 'node:crypto';
import { connect, createServer, type Socket } from 'node:net';
import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf, RigError } from '../system/errors.js';

const holderSchema = z.object({ user: z.string(), pid: z.number(), command: z.string() });
const noticeSchema = holderSchema.extend({ since: z.string() });

export type Holder = z.infer<typeof holderSchema>;

/** Something that only one run may use. */
export interface Resource {
  /** The same for every way of naming the thing. */
  key: string;
  /** Such as "the switch at 192.0.2.10". */
  name: string;
}

export interface LockRequest {
  holder: Holder;
  /** Either wait, and be told for whom, or be refused with this advice. */
  ifTaken: { wait: (text: string) => void } | { advice: string };
  interrupt?: AbortSignal;
}

export type Release = () => void;

const NOTICE_TIMEOUT_MS = 5000;
const MAX_COMMAND_CHARACTERS = 500;
const MAX_NOTICE_CHARACTERS = 8000;
const RETRY_MS = 50;

function userName(): string {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    // A container may run under an id that has no account.
    return `user ${process.getuid?.() ?? 'unknown'}`;
  }
}

/** Call it outside the sandbox, where the process id is the one that `ps` and `kill` know. */
export function thisCommand(): Holder {
  const command = ['switchproof', ...process.argv.slice(2)].join(' ');
  return { user: userName(), pid: process.pid, command: command.slice(0, MAX_COMMAND_CHARACTERS) };
}

function socketPath({ key }: Resource): string {
  return `\0switchproof/${createHash('sha256').update(key).digest('hex')}`;
}

/** Gives nothing if another process has it. */
function tryLock(resource: Resource, holder: Holder): Promise<Release | undefined> {
  const notice = `${JSON.stringify({ ...holder, since: new Date().toISOString() })}\n`;
  const callers = new Set<Socket>();
  // A caller stays connected: the end of the connection tells it that the lock is free.
  const server = createServer((caller) => {
    callers.add(caller.unref().resume());
    caller.on('error', () => undefined).on('close', () => callers.delete(caller));
    caller.write(notice);
  }).unref();
  return new Promise((resolve, reject) => {
    server.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EADDRINUSE') resolve(undefined);
      else reject(new RigError(`Cannot lock ${resource.name}: ${messageOf(error)}.`));
    });
    server.listen(socketPath(resource), () =>
      resolve(() => {
        server.close();
        for (const caller of callers) caller.destroy();
      }),
    );
  });
}

function describeNotice(text: string): string {
  try {
    const { user, pid, command, since } = noticeSchema.parse(JSON.parse(text));
    const time = since.replace('T', ' ').replace(/\.\d+Z$/, ' UTC');
    return `${user} since ${time} (process ${pid}: ${command})`;
  } catch {
    return 'a process that does not answer, and may be stopped (`ss -xlp | grep switchproof` names it)';
  }
}

/** Who has the lock, or nothing if it has come free in the meantime. */
function readNotice(socket: Socket): Promise<string | undefined> {
  return new Promise((resolve) => {
    let text = '';
    socket.setEncoding('utf8').setTimeout(NOTICE_TIMEOUT_MS, () => resolve(describeNotice(text)));
    socket.on('close', () => resolve(undefined));
    socket.on('data', (chunk: string) => {
      text = (text + chunk).slice(0, MAX_NOTICE_CHARACTERS);
      if (text.includes('\n') || text.length === MAX_NOTICE_CHARACTERS)
        resolve(describeNotice(text));
    });
  });
}

async function outwait(resource: Resource, { ifTaken, interrupt }: LockRequest): Promise<void> {
  const socket = connect({ path: socketPath(resource), signal: interrupt });
  const closed = new Promise((resolve) => socket.on('error', () => undefined).on('close', resolve));
  try {
    const holder = await readNotice(socket);
    if (holder === undefined) {
      await sleep(RETRY_MS);
      return;
    }
    const text = `The testbed is in use: ${resource.name} is held by ${holder}.`;
    if ('advice' in ifTaken) throw new RigError(`${text} ${ifTaken.advice}`);
    ifTaken.wait(`${text} Waiting for it.`);
    await closed;
  } finally {
    socket.destroy();
  }
}

/** Takes all or none, so that two runs never hold one half each. */
export async function takeLocks(
  resources: readonly Resource[],
  lockRequest: LockRequest,
): Promise<Release> {
  const byKey = new Map(resources.map((resource) => [resource.key, resource]));
  const inOrder = [...byKey.values()].sort((one, other) => (one.key < other.key ? -1 : 1));
  for (;;) {
    lockRequest.interrupt?.throwIfAborted();
    const held: Release[] = [];
    const releaseAll = (): void =>
      held
        .splice(0)
        .reverse()
        .forEach((release) => release());
    let taken: Resource | undefined;
    for (const resource of inOrder) {
      const release = await tryLock(resource, lockRequest.holder);
      if (!release) {
        taken = resource;
        break;
      }
      held.push(release);
    }
    if (!taken) return releaseAll;
    releaseAll();
    await outwait(taken, lockRequest);
  }
}
