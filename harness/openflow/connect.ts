import { connect, createServer, type NetConnectOpts, type Socket } from 'node:net';
import { formatAddress, type TcpAddress } from '../system/address.js';
import { ChannelLost, Link } from './link.js';

export const OPENFLOW_PORT = 6653;
export const HELLO_TIMEOUT_MS = 5000;
const MAX_CALLERS = 64;

/** Dials a switch, or a Unix socket that leads to one. It offers every version, unless told. */
export function dial(
  address: TcpAddress | { path: string },
  versions?: readonly number[],
  timeoutMs = 5000,
): Promise<Link> {
  const peer = 'path' in address ? 'The switch' : `The switch at ${formatAddress(address)}`;
  const options: NetConnectOpts = address;
  return new Promise((resolve, reject) => {
    const socket = connect(options);
    const giveUp = (reason: string): void => {
      clearTimeout(timer);
      socket.destroy();
      reject(new ChannelLost(`${peer} cannot be reached: ${reason}.`));
    };
    const timer = setTimeout(() => giveUp(`no answer in ${timeoutMs / 1000} s`), timeoutMs);
    socket.once('error', (error: NodeJS.ErrnoException) => {
      giveUp(error.code === 'ECONNREFUSED' ? 'nothing listens on that port' : error.message);
    });
    socket.once('connect', () => {
      clearTimeout(timer);
      resolve(Link.open(socket, peer, HELLO_TIMEOUT_MS, versions));
    });
  });
}

/** Waits for a switch to dial in. A caller that fails the handshake does not end the wait. */
export function awaitSwitch(
  address: TcpAddress,
  timeoutMs: number,
  versions?: readonly number[],
): Promise<Link> {
  const where = formatAddress(address);
  return new Promise((resolve, reject) => {
    let lastFailure = 'Check the controller address on the switch, and its longest back-off.';
    const callers = new Set<Socket>();
    const stop = (): void => {
      clearTimeout(timer);
      server.close();
      for (const caller of callers) caller.destroy();
    };
    const server = createServer((socket) => {
      callers.add(socket.once('close', () => callers.delete(socket)));
      Link.open(
        socket,
        `The switch at ${socket.remoteAddress ?? where}`,
        HELLO_TIMEOUT_MS,
        versions,
      ).then(
        (link) => {
          callers.delete(socket);
          stop();
          link.isIncoming = true;
          resolve(link);
        },
        (error: unknown) => {
          if (error instanceof Error) lastFailure = error.message;
        },
      );
    });
    const timer = setTimeout(() => {
      stop();
      reject(
        new ChannelLost(`No switch dialled ${where} in ${timeoutMs / 1000} s. ${lastFailure}`),
      );
    }, timeoutMs);
    server.once('error', (error) => {
      stop();
      reject(new ChannelLost(`Cannot listen on ${where}: ${error.message}.`));
    });
    server.maxConnections = MAX_CALLERS;
    server.listen(address);
  });
}
