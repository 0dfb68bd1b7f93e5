// Remarked frames that go astray. A switch with these would spoil a traffic split.
import type { Parts } from '../datapath.js';
import type { Packet } from '../frames/packet.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';

const EVERY = 5;
const EXPEDITED = 46n;

/** One in a few remarked frames leaves by the ports that `instead` gives. */
function diverting(instead: (portNo: number) => number[]): Replacement {
  return (usual) => {
    const diverted = new WeakSet<Packet>();
    let remarks = 0;
    return {
      writeDscp(packet, dscp): void {
        usual.writeDscp(packet, dscp);
        if (++remarks % EVERY === 0) diverted.add(packet);
      },
      output(datapath, packet, portNo): void {
        for (const each of diverted.has(packet) ? instead(portNo) : [portNo])
          usual.output(datapath, packet, each);
      },
    };
  };
}

export const forwardingFaults: readonly Quirk[] = [
  quirk(
    'remarked-frames-doubled',
    'Some remarked frames come out twice',
    diverting((portNo) => [portNo, portNo]),
  ),
  quirk(
    'remarked-frames-lost',
    'Some remarked frames never come out',
    diverting(() => []),
  ),
  quirk(
    'remarked-frames-misrouted',
    'Some remarked frames leave by a wrong port',
    diverting((portNo) => [portNo === 2 ? 3 : 2]),
  ),
  quirk(
    'set-dscp-ignored-in-ipv6',
    'A set-field of EF is ignored in IPv6',
    (usual): Partial<Parts> => ({
      setField(packet, field, value): void {
        const isIgnored =
          field === 'ipDscp' && value === EXPEDITED && packet.layers.ipv6 !== undefined;
        if (!isIgnored) usual.setField(packet, field, value);
      },
    }),
  ),
  quirk('dscp-never-reset', 'A set-field of DSCP 0 is ignored', (usual): Partial<Parts> => ({
    setField(packet, field, value): void {
      if (field !== 'ipDscp' || value !== 0n) usual.setField(packet, field, value);
    },
  })),
];
