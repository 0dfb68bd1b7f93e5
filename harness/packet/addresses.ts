// Addresses as unsigned integers, which is how OpenFlow matches and masks them.
import { isIPv4, isIPv6 } from 'node:net';

export function bigintFrom(bytes: Buffer): bigint {
  return bytes.length === 0 ? 0n : BigInt(`0x${bytes.toString('hex')}`);
}

export function bytesOf(value: bigint, length: number): Buffer {
  if (value >> BigInt(length * 8) !== 0n) {
    throw new RangeError(`${value} does not fit in ${length} bytes`);
  }
  return Buffer.from(value.toString(16).padStart(length * 2, '0'), 'hex');
}

function joined(parts: number[], bitsEach: bigint): bigint {
  return parts.reduce((value, part) => (value << bitsEach) | BigInt(part), 0n);
}

function hexParts(text: string): number[] {
  return text === '' ? [] : text.split(':').map((part) => parseInt(part, 16));
}

export function parseMac(text: string): bigint {
  if (!/^[\da-f]{1,2}(:[\da-f]{1,2}){5}$/i.test(text)) {
    throw new RangeError(`"${text}" is not a MAC address`);
  }
  return joined(hexParts(text), 8n);
}

export function formatMac(value: bigint): string {
  return [...bytesOf(value, 6)].map((byte) => byte.toString(16).padStart(2, '0')).join(':');
}

export function parseIpv4(text: string): bigint {
  if (!isIPv4(text)) throw new RangeError(`"${text}" is not an IPv4 address`);
  return joined(text.split('.').map(Number), 8n);
}

export function formatIpv4(value: bigint): string {
  return bytesOf(value, 4).join('.');
}

/** The URL parser gives the canonical text of RFC 5952, in hexadecimal throughout. */
function canonicalIpv6(text: string): string {
  return new URL(`http://[${text}]`).hostname.slice(1, -1);
}

export function parseIpv6(text: string): bigint {
  if (!isIPv6(text) || text.includes('%')) throw new RangeError(`"${text}" is not an IPv6 address`);
  const [head = [], tail = []] = canonicalIpv6(text).split('::').map(hexParts);
  const zeroes = new Array<number>(8 - head.length - tail.length).fill(0);
  return joined([...head, ...zeroes, ...tail], 16n);
}

export function formatIpv6(value: bigint): string {
  return canonicalIpv6(
    bytesOf(value, 16)
      .toString('hex')
      .replace(/(.{4})(?!$)/g, '$1:'),
  );
}

/** Four bytes or sixteen. The zone of a link-local address is left out. */
export function ipAddressBytes(text: string): Buffer {
  return isIPv4(text)
    ? bytesOf(parseIpv4(text), 4)
    : bytesOf(parseIpv6(text.replace(/%.*/, '')), 16);
}
