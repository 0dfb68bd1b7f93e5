// A collector's socket. It holds what arrives, up to a limit, and knows what it missed.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { formatAddress, type TcpAddress } from '../../system/address.js';
import { RigError } from '../../system/errors.js';

export interface Datagram {
  from: TcpAddress;
  /** Since 1970. */
  atMs: number;
  data: Buffer;
}

export const MAX_INBOX_BYTES = 64 << 20;
/** What a datagram costs beside its bytes, so that empty ones fill the inbox too. */
const BOOKKEEPING_BYTES = 256;
const KERNEL_BUFFER_BYTES = 8 << 20;

const causes: Partial<Record<string, string>> = {
  EADDRINUSE: 'another program listens there. Stop it, or choose another port',
  EADDRNOTAVAIL: 'this host does not have that address',
};

/** The last column of the kernel's table counts what found the socket's buffer full. */
function kernelDrops({ host, port }: TcpAddress): number {
  const ending = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  return readFileSync(`/proc/net/${isIPv6(host) ? 'udp6' : 'udp'}`, 'latin1')
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, local]) => local?.endsWith(ending))
    .reduce((sum, columns) => sum + Number(columns.at(-1)), 0);
}

export class Inbox {
  /** In the order of their coming. */
  readonly datagrams: Datagram[] = [];
  private heldBytes = 0;
  private refused = 0;

  private constructor(
    private readonly socket: Socket,
    /** With the port that the system chose for port 0. */
    readonly address: TcpAddress,
    maxBytes: number,
  ) {
    socket.on('message', (data, { address: sender, port }) => {
      this.heldBytes += data.length + BOOKKEEPING_BYTES;
      // A socket for both families shows an IPv4 sender in IPv6's form.
      const from = { host: sender.replace(/^::ffff:(?=.*\.)/, ''), port };
      if (this.heldBytes > maxBytes) this.refused++;
      else this.datagrams.push({ from, atMs: performance.timeOrigin + performance.now(), data });
    });
    socket.on('error', () => this.refused++);
  }

  static async open({ host, port }: TcpAddress, maxBytes = MAX_INBOX_BYTES): Promise<Inbox> {
    const type = isIPv6(host) ? 'udp6' : 'udp4';
    const socket = createSocket({ type, recvBufferSize: KERNEL_BUFFER_BYTES });
    try {
      await once(socket.bind(port, host), 'listening');
    } catch (error) {
      socket.close();
      const code = error instanceof Error && 'code' in error ? String(error.code) : '';
      const where = formatAddress({ host, port });
      throw new RigError(`Cannot collect samples on ${where}: ${causes[code] ?? String(error)}.`);
    }
    return new Inbox(socket, { host, port: socket.address().port }, maxBytes);
  }

  /** Datagrams that reached this host, but found no room in the kernel or here. */
  get missed(): number {
    return this.refused + kernelDrops(this.address);
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.socket.close(resolve));
  }
}
