// Lends a control connection to each Playwright worker in turn.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { decodeHeader, decodeMessage, encodeMessage } from '../openflow/codec.js';
import { HELLO_TIMEOUT_MS } from '../openflow/connect.js';
import { MalformedMessage } from '../openflow/errors.js';
import { Link } from '../openflow/link.js';
import { type Ledger, LedgerXid } from './cookies.js';

const QUIET_BEFORE_ECHO_MS = 2000;
const SILENCE_LIMIT_MS = 9000;
/** flowMod, groupMod and meterMod. */
const CHANGE_CODES = new Set([14, 15, 29]);

function enterInLedger(ledger: Ledger, bytes: Buffer): 'forward' | 'keep' {
  const { code, xid, version } = decodeHeader(bytes);
  try {
    if (xid === LedgerXid.owe) ledger.owe(decodeMessage(bytes).message);
    else if (xid === LedgerXid.paid) ledger.forget(decodeMessage(bytes).message);
    else if (CHANGE_CODES.has(code)) ledger.note(decodeMessage(bytes).message, version);
  } catch (error) {
    // A case may send a malformed message on purpose.
    if (!(error instanceof MalformedMessage)) throw error;
  }
  return xid === LedgerXid.owe || xid === LedgerXid.paid ? 'keep' : 'forward';
}

/** Closes the link when the switch stops answering, even while no case is asking anything. */
export function watchForSilence(link: Link): void {
  let askedAtMs = 0;
  const timer = setInterval(() => {
    const now = performance.now();
    if (askedAtMs > link.lastHeardAtMs) {
      if (now - askedAtMs < SILENCE_LIMIT_MS - QUIET_BEFORE_ECHO_MS) return;
      link.close(`has answered nothing for ${SILENCE_LIMIT_MS / 1000} s`);
    } else if (now - link.lastHeardAtMs > QUIET_BEFORE_ECHO_MS) {
      askedAtMs = now;
      link.send(encodeMessage({ type: 'echoRequest', data: Buffer.alloc(0) }, 0, link.version));
    }
  }, 250);
  link.once('lost', () => clearInterval(timer));
}

export class Relay {
  private readonly server = createServer();
  private device: Link | undefined;
  private worker: Link | undefined;

  constructor(public ledger: Ledger) {}

  /** `reach` gives the switch's connection for each worker that calls, or nothing to hang up. */
  async listen(path: string, reach: () => Promise<Link | undefined>): Promise<void> {
    const admit = async (socket: Socket): Promise<void> => {
      const device = await reach();
      if (!device) socket.destroy();
      else
        this.join(device, await Link.open(socket, 'A worker', HELLO_TIMEOUT_MS, [device.version]));
    };
    this.server.on('connection', (socket) => {
      socket.on('error', () => socket.destroy());
      admit(socket).catch(() => socket.destroy());
    });
    await once(this.server.listen(path), 'listening');
  }

  stop(): void {
    this.worker?.close();
    this.server.close();
  }

  private join(device: Link, worker: Link): void {
    if (device !== this.device) {
      this.device = device;
      device.on('message', (bytes) => this.worker?.send(bytes));
      device.once('lost', () => this.worker?.close());
    }
    this.worker?.close();
    this.worker = worker;
    if (device.lost) worker.close();
    worker.on('message', (bytes) => {
      if (enterInLedger(this.ledger, bytes) === 'forward') device.send(bytes);
    });
  }
}
