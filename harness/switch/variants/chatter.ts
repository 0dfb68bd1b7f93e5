// What a switch says on its ports of its own accord, and spanning tree's wait before it forwards.
import { type Quirk, quirk, type Replacement } from '../parts.js';

/** A frame's destination, and what follows its source: a type or a length, and the protocol's first bytes. */
type Announcement = readonly [destination: string, rest: string];

const BPDU: Announcement = ['0180c2000000', '00264242030000000000'];
const VENDORS: Announcement[] = [
  ['0180c200000e', '88cc'], // LLDP
  ['0180c2000002', '88090101'], // LACP
  ['01000ccccccc', '002eaaaa0300000c2000'], // CDP
  ['01000ccccccd', '002eaaaa0300000c010b'], // PVST+
  ['00e02b000000', '002eaaaa0300e02b00bb'], // EDP
];

const FRAME_BYTES = 60;
/** Twice the least forward delay that IEEE 802.1D allows. By default a port waits 30 s. */
const BLOCKED_MS = 8000;

function announcing(announcements: readonly Announcement[], everyMs: number): Replacement {
  return (usual) => {
    let dueAtMs = 0;
    return {
      tick(datapath): void {
        usual.tick(datapath);
        if (datapath.nowMs() < dueAtMs) return;
        dueAtMs = datapath.nowMs() + everyMs;
        for (const { attachment } of datapath.ports.values()) {
          const source = attachment.hwAddr.replaceAll(':', '');
          for (const [destination, rest] of announcements)
            attachment.send(
              Buffer.concat([Buffer.from(destination + source + rest, 'hex')], FRAME_BYTES),
            );
        }
      },
    };
  };
}

export const chatterVariants: readonly Quirk[] = [
  // Far more often than a real switch, so that the shortest trial hears them.
  quirk('chatter', 'Every port sends LLDP, LACP, CDP, PVST+ and EDP', announcing(VENDORS, 250)),
  quirk(
    'spanning-tree',
    `Ports send BPDUs, and forward only ${BLOCKED_MS / 1000} s after the start`,
    (usual) => ({
      ...announcing([BPDU], 2000)(usual),
      entersTable: (packet, tableId) =>
        packet.atMs >= BLOCKED_MS && usual.entersTable(packet, tableId),
    }),
  ),
];
