import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { TcpAddress } from '../../system/address.js';

/** The way to one collector. */
export interface Outlet {
  /** The switch's own address on that way. */
  localAddress: string;
  send(datagram: Buffer): void;
  close(): void;
}

export async function openOutlet({ host, port }: TcpAddress): Promise<Outlet> {
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  try {
    socket.connect(port, host);
    await once(socket, 'connect');
  } catch (cause) {
    socket.close();
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`Cannot export to ${host}, port ${port}: ${reason}.`, { cause });
  }
  // A collector that is not there is no concern of the switch's.
  socket.on('error', () => undefined);
  return {
    localAddress: socket.address().address,
    send: (datagram): void => socket.send(datagram),
    // What has been handed to the socket leaves first.
    close: (): void => void setImmediate(() => socket.close()),
  };
}
