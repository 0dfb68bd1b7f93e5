import type { FrameSpec } from '../packet/frame.js';

/** A switch port and the interface of this host that it is cabled to. */
export interface Cable {
  port: number;
  interface: string;
  /** Where the interface is patched into a virtual network: the far end of its link in there. */
  patchedTo?: { interface: string; enter: string[] };
}

export function interfaceOf(cables: readonly Cable[], port: number): string {
  return cableAt(cables, port).interface;
}

export function cableAt(cables: readonly Cable[], port: number): Cable {
  const cable = cables.find((candidate) => candidate.port === port);
  if (cable) return cable;
  const known = cables.map((candidate) => candidate.port).join(', ');
  throw new RangeError(`Port ${port} is not in the topology, which has ${known}`);
}

/** A frame that one of the rig's own flows takes, by its MAC address or else by its IPv4 addresses. */
export type RigFrame = FrameSpec & Required<Pick<FrameSpec, 'ethDst' | 'ipSrc' | 'ipDst'>>;

/** The rig's own flows send frames with this destination out of `port`, past any case's flows. */
export function witnessAddress(port: number): string {
  const octets = port
    .toString(16)
    .padStart(8, '0')
    .replace(/(..)(?!$)/g, '$1:');
  return `06:53:${octets}`;
}

export function witnessFrame(to: number): RigFrame {
  const ipDst = `198.18.${(to >> 8) & 0xff}.${to & 0xff}`;
  return { bytes: 64, ethDst: witnessAddress(to), ipSrc: '198.19.255.254', ipDst };
}

/** For the rig's other flows, which are numbered from 0. */
export function signalFrame(number: number): RigFrame {
  const ethDst = `06:53:ff:ff:ff:0${number}`;
  return { bytes: 64, ethDst, ipSrc: '198.19.255.253', ipDst: `198.18.0.${number}` };
}
