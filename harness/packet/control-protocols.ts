// The frames that switches send of their own accord, known by their destination addresses.
import { ETHERNET_BYTES, isLinkLocalControl } from './headers.js';

const SPANNING_TREE = 'spanning tree';
const PVST = 'PVST+';

const PROTOCOLS = new Map<number, string>([
  [0x0180c2000000, SPANNING_TREE],
  [0x0180c2000001, 'flow control'],
  [0x0180c2000002, 'LACP'],
  [0x0180c2000003, '802.1X'],
  [0x0180c200000e, 'LLDP'],
  // VTP, DTP and UDLD share this address.
  [0x01000ccccccc, 'CDP'],
  [0x01000ccccccd, PVST],
  [0x00e02b000000, 'EDP'],
  [0x00e02b000004, 'EAPS'],
  [0x01e052cccccc, 'FDP'],
  [0x0900090913a6, "HP's loop protection"],
]);

/** A port checks its own link with these, and addresses them to itself. */
const LOOPBACK_TYPE = 0x9000;

/** The protocol's name, if the frame is such a one. */
export function controlProtocolOf(frame: Buffer): string | undefined {
  if (frame.length < ETHERNET_BYTES) return undefined;
  if (frame.readUInt16BE(12) === LOOPBACK_TYPE) return 'Ethernet keepalive';
  const other = isLinkLocalControl(frame) ? 'another link-local protocol' : undefined;
  return PROTOCOLS.get(frame.readUIntBE(0, 6)) ?? other;
}

export const isSpanningTree = (protocol: string): boolean =>
  protocol === SPANNING_TREE || protocol === PVST;
