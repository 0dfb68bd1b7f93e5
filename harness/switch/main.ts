// The switch's process. Its one argument is what `switchCommand` wrote.
import { createRequire } from 'node:module';
import { LivePort } from '../packet/live-port.js';
import { formatAddress } from '../system/address.js';
import { partsWith } from './catalogue.js';
import { Controllers } from './control/controllers.js';
import { Datapath } from './datapath.js';
import { READY, type SwitchSettings } from './launch.js';
import { type LinkState, listLinks, watchLinks } from './links.js';
import { startManagement } from './management/server.js';
import type { Attachment } from './port.js';
import { withHpSettings } from './variants/procurve.js';

const TICK_MS = 20;
/** The kernel's receive rings, which carry frames over a stall, share this much memory. */
const RING_BYTES = { all: 64 << 20, most: 16 << 20 };

function packageVersion(): string {
  const load: (path: string) => { version: string } = createRequire(import.meta.url);
  return load('../../../package.json').version;
}

function attach(
  { name, hwAddr }: LinkState,
  portNo: number,
  kernelBufferBytes: number,
  onFrame: (frame: Buffer) => void,
): Attachment {
  // A packet socket never sees what it sent itself. This keeps out what the host sends, too.
  const filter = `not ether src ${hwAddr}`;
  const port = new LivePort(name, { filter, kernelBufferBytes, onFrame });
  const send = (frame: Buffer): boolean => {
    try {
      port.send(frame);
      return true;
    } catch {
      // Longer than the link allows, or its queue is full.
      return false;
    }
  };
  return { portNo, name, hwAddr, send };
}

async function start(settings: SwitchSettings): Promise<void> {
  const { ports } = settings;
  const known = await listLinks();
  const ringBytes = Math.min(RING_BYTES.most, Math.floor(RING_BYTES.all / ports.length));
  const controllers = new Controllers();
  const parts = partsWith(settings.quirks);
  const datapath: Datapath = new Datapath({
    id: BigInt(`0x${settings.datapathId}`),
    software: packageVersion(),
    parts: settings.hp ? withHpSettings(parts, settings.hp) : parts,
    attachments: ports.map(({ port, interface: name, name: portName = name }) => {
      const link = known.find((one) => one.name === name);
      if (!link) throw new Error(`This host has no Ethernet interface ${name}.`);
      const attachment = attach(link, port, ringBytes, (frame) => datapath.receive(port, frame));
      return { ...attachment, name: portName };
    }),
    nowMs: (): number => performance.now(),
    announce: (message): void => controllers.announce(message),
  });
  const noteLink = ({ name, hasCarrier }: LinkState): void => {
    const own = ports.find((one) => one.interface === name);
    if (own) datapath.setCarrier(own.port, hasCarrier);
  };
  known.forEach(noteLink);
  watchLinks(noteLink);
  setInterval(() => datapath.parts.tick(datapath), TICK_MS);

  const owner = { datapath, controllers };
  const ways = (await startManagement(owner, settings)).map(
    ({ way, address }) =>
      `${way === 'listen' ? 'listens on' : 'dials'} tcp:${formatAddress(address)}`,
  );
  console.log(`${READY}. It ${ways.join(' and ') || 'has no controller yet'}.`);
}

const readSettings: (text: string) => SwitchSettings = JSON.parse;

try {
  await start(readSettings(process.argv[2] ?? ''));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
