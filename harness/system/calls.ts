// Typed calls between two of the project's own processes: lines of JSON on a Unix socket.
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import {
  type EndingKind,
  type HarnessError,
  Inconclusive,
  endingKindOf,
  messageOf,
  RigError,
  Unsupported,
} from './errors.js';
import { Turns } from './turns.js';

/** Functions of at most one argument. It and the answer must survive JSON. */
type Service<T> = Record<keyof T, (argument: never) => unknown>;
type Answer<Call extends (argument: never) => unknown> = Awaited<ReturnType<Call>>;
type Reply<T> = { answer: T } | { error: string; kind: EndingKind };

export interface CallServer {
  /** Hangs up on every caller, and waits for the calls that are under way. */
  close(): Promise<void>;
}

function linesOf(socket: Socket, onLine: (line: string) => void): void {
  socket.on('error', () => socket.destroy());
  createInterface(socket)
    .on('error', () => socket.destroy())
    .on('line', onLine);
}

/** Calls are served one at a time, in the order of their coming. So is `onHangUp`. */
export async function serveCalls<T extends Service<T>>(
  path: string,
  service: T,
  onHangUp?: () => Promise<void>,
): Promise<CallServer> {
  const parse: (line: string) => { name: keyof T; argument: never } = JSON.parse;
  const replyTo = async (line: string): Promise<Reply<unknown>> => {
    try {
      const { name, argument } = parse(line);
      return { answer: await service[name](argument) };
    } catch (error) {
      return { error: messageOf(error), kind: endingKindOf(error) };
    }
  };
  const turns = new Turns();
  const callers = new Set<Socket>();
  const server = createServer((socket) => {
    callers.add(socket);
    linesOf(socket, (line) => {
      void turns.take(async () => socket.write(`${JSON.stringify(await replyTo(line))}\n`));
    });
    socket.on('close', () => {
      if (callers.delete(socket) && onHangUp) void turns.take(onHangUp);
    });
  });
  await once(server.listen(path), 'listening');
  return {
    close(): Promise<void> {
      server.close();
      for (const socket of callers) socket.destroy();
      callers.clear();
      return turns.take(() => undefined);
    },
  };
}

function errorOf(kind: EndingKind, message: string): HarnessError {
  if (kind === 'unsupported') return new Unsupported(message);
  return kind === 'inconclusive' ? new Inconclusive(message) : new RigError(message);
}

/** It stays connected, but does not keep its process alive between calls. */
export class Caller<T extends Service<T>> {
  private socket: Socket | undefined;
  /** Replies come in the order of the calls. */
  private readonly waiting: ((line?: string) => void)[] = [];

  constructor(private readonly path: string) {}

  /** Throws the server's error, in its words and of its kind. */
  async call<Name extends keyof T>(
    name: Name,
    ...[argument]: Parameters<T[Name]>
  ): Promise<Answer<T[Name]>> {
    const socket = (this.socket ??= this.connect());
    socket.ref().write(`${JSON.stringify({ name, argument })}\n`);
    const line = await new Promise<string | undefined>((heard) => this.waiting.push(heard));
    if (line === undefined)
      throw new RigError(`The process behind ${this.path} ended without an answer.`);
    const parse: (text: string) => Reply<Answer<T[Name]>> = JSON.parse;
    const reply = parse(line);
    if ('error' in reply) throw errorOf(reply.kind, reply.error);
    return reply.answer;
  }

  private connect(): Socket {
    const socket = connect(this.path);
    linesOf(socket, (line) => {
      this.waiting.shift()?.(line);
      if (this.waiting.length === 0) socket.unref();
    });
    return socket.on('close', () => {
      this.socket = undefined;
      for (const heard of this.waiting.splice(0)) heard();
    });
  }
}
