// The addresses that the switch dials or listens on, which may change while it runs.
import { connect, type Socket } from 'node:net';
import { formatAddress, type TcpAddress } from '../../system/address.js';
import { Connection } from '../control/connection.js';
import type { Switch } from '../control/requests.js';
import { listenForControllers } from '../control/transport.js';
import type { ControllerStatus, ControllerWay } from './client.js';

interface OpenWay extends ControllerWay {
  sockets: Set<Socket>;
  /** Lets no more connections come about. */
  shut(): void;
}

const REDIAL_MS = 500;

const keyOf = ({ way, address }: ControllerWay): string => `${way} ${formatAddress(address)}`;

function track(sockets: Set<Socket>, socket: Socket): void {
  sockets.add(socket.once('close', () => sockets.delete(socket)));
}

async function listen(owner: Switch, wanted: TcpAddress): Promise<OpenWay> {
  const sockets = new Set<Socket>();
  const { address, server } = await listenForControllers(owner, wanted);
  server.on('connection', (socket) => track(sockets, socket));
  return { way: 'listen', address, sockets, shut: () => void server.close() };
}

/** The switch's flows stay while no controller is there. */
function keepDialling(owner: Switch, address: TcpAddress): OpenWay {
  const sockets = new Set<Socket>();
  let isWanted = true;
  const dial = (): void => {
    if (!isWanted) return;
    const options = { ...address, noDelay: true, keepAlive: true, keepAliveInitialDelay: 5000 };
    const socket = connect(options, () => new Connection(socket, owner));
    track(sockets, socket);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => setTimeout(dial, REDIAL_MS));
  };
  dial();
  return { way: 'connect', address, sockets, shut: () => void (isWanted = false) };
}

export class ControllerWays {
  private readonly open = new Map<string, OpenWay>();

  constructor(private readonly owner: Switch) {}

  async add({ way, address }: ControllerWay): Promise<TcpAddress> {
    const opened =
      this.open.get(keyOf({ way, address })) ??
      (way === 'listen' ? await listen(this.owner, address) : keepDialling(this.owner, address));
    this.open.set(keyOf(opened), opened);
    return opened.address;
  }

  remove(controller: ControllerWay): void {
    const opened = this.open.get(keyOf(controller));
    this.open.delete(keyOf(controller));
    opened?.shut();
    for (const socket of opened?.sockets ?? []) socket.destroy();
  }

  list(): ControllerStatus[] {
    return [...this.open.values()].map(({ way, address, sockets }) => ({
      way,
      address,
      connections: [...sockets].filter(({ connecting }) => !connecting).length,
    }));
  }
}
