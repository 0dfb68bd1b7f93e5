// Datagrams as a capture. A socket gives no headers, so they are made up from what it does tell.
import { bigintFrom, formatIpv6, ipAddressBytes } from '../../packet/addresses.js';
import type { CapturedFrame } from '../../packet/captured-frame.js';
import {
  ETHERNET_BYTES,
  EthType,
  IPV4_BYTES,
  IPV6_BYTES,
  UDP_BYTES,
} from '../../packet/headers.js';
import { frameAround, wordsOf } from '../../packet/made-up-headers.js';
import { encodePcapng } from '../../packet/pcapng.js';
import type { Datagram, Inbox } from './inbox.js';

function frameOf({ from, data }: Datagram, to: Buffer, toPort: number): Buffer {
  const source = ipAddressBytes(from.host);
  // A socket for both families has an address of only one.
  const destination = to.length === source.length ? to : Buffer.alloc(source.length);
  const udp = Buffer.concat([wordsOf(from.port, toPort, UDP_BYTES + data.length, 0), data]);
  return frameAround('udp', udp, { source, destination });
}

/** They are addressed to `usualPort`, by which Wireshark knows the protocol. */
export function captureOf(
  { datagrams, address }: Pick<Inbox, 'datagrams' | 'address'>,
  usualPort: number,
): Buffer {
  const to = ipAddressBytes(address.host);
  const frames = datagrams.map((datagram) => {
    const data = frameOf(datagram, to, usualPort);
    const timeNs = BigInt(Math.round(datagram.atMs * 1000)) * 1000n;
    return { source: 'collector', timeNs, wireBytes: data.length, data };
  });
  const comment = `UDP payloads as they reached port ${address.port}. The headers are rebuilt.`;
  return encodePcapng(frames, comment);
}

/** The way back, for a frame of a capture that `captureOf` made. */
export function datagramOf({ data, timeNs }: CapturedFrame): Datagram {
  const isIpv4 = data.readUInt16BE(ETHERNET_BYTES - 2) === EthType.ipv4;
  const [udpAt, addressBytes] = isIpv4
    ? [ETHERNET_BYTES + IPV4_BYTES, 4]
    : [ETHERNET_BYTES + IPV6_BYTES, 16];
  const source = data.subarray(udpAt - 2 * addressBytes, udpAt - addressBytes);
  const host = isIpv4 ? source.join('.') : formatIpv6(bigintFrom(source));
  return {
    from: { host, port: data.readUInt16BE(udpAt) },
    atMs: Number(timeNs / 1000n) / 1000,
    data: data.subarray(udpAt + UDP_BYTES),
  };
}
