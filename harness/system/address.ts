import { isIP } from 'node:net';

export interface TcpAddress {
  host: string;
  port: number;
}

export function formatAddress({ host, port }: TcpAddress): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

const ADDRESS = /^(?:tcp:|udp:)?(?:\[(?<ipv6>[^\]]+)\]|(?<name>[\w.-]+))(?::(?<port>\d{1,5}))?$/i;
/** The resolver would take a name such as "0" for the address of every interface. */
const NO_HOST_NAME = /^([\d.]+|p?tcp|p?ssl|tls|udp)$/i;

export interface AddressDefaults {
  port: number;
  /** With it, a number alone is a port of this host. */
  host?: string;
  /** 0 lets the system choose a port to listen on. */
  lowestPort?: number;
}

/** Such as `tcp:192.0.2.10:6653`, `[2001:db8::1]` or `switch-7`. Nothing if it is no address. */
export function parseAddress(
  written: string | number,
  usual: AddressDefaults,
): TcpAddress | undefined {
  const isBarePort = usual.host !== undefined && /^\d+$/.test(`${written}`);
  const text = isBarePort ? `${usual.host ?? ''}:${written}` : `${written}`;
  if (isIP(text) === 6) return { host: text, port: usual.port };
  const { ipv6, name, port = usual.port } = ADDRESS.exec(text)?.groups ?? {};
  const host = ipv6 ?? name ?? '';
  const isHost = isIP(host) !== 0 || (name !== undefined && !NO_HOST_NAME.test(name));
  const isPort = Number(port) >= (usual.lowestPort ?? 1) && Number(port) <= 0xffff;
  return isHost && isPort ? { host, port: Number(port) } : undefined;
}
