// Where controllers dial in.
import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { formatAddress, type TcpAddress } from '../../system/address.js';
import { Connection } from './connection.js';
import type { Switch } from './requests.js';

const MAX_CONTROLLERS = 64;
const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 5000 };

/** Gives the address, with the port that the system chose for port 0. */
export async function listenForControllers(
  owner: Switch,
  address: TcpAddress,
): Promise<{ address: TcpAddress; server: Server }> {
  const server = createServer(SOCKET_OPTIONS, (socket) => new Connection(socket, owner));
  server.maxConnections = MAX_CONTROLLERS;
  try {
    await once(server.listen(address), 'listening');
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`Cannot listen on ${formatAddress(address)}: ${reason}.`, { cause });
  }
  const bound = server.address();
  const port = typeof bound === 'string' ? 0 : (bound?.port ?? 0);
  return { address: { ...address, port }, server };
}
