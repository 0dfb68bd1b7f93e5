// What a topology needs for itself alone, under keys that do not depend on how it is written.
import { lookup } from 'node:dns/promises';
import type { Channel } from '../openflow/channel.js';
import { formatAddress, type TcpAddress } from '../system/address.js';
import type { Topology } from '../testbed/topology.js';
import type { Resource } from './lock.js';

async function switchAt(address: TcpAddress): Promise<Resource[]> {
  // A name that does not resolve is the driver's to report.
  const found = await lookup(address.host, { all: true }).catch(() => [{ address: address.host }]);
  return found.map(({ address: ip }) =>
    // Behind a loopback address, each port is a switch of its own, or a tunnel to one.
    /^(127\.|::1$)/.test(ip)
      ? { key: `switch ${ip} ${address.port}`, name: `the switch at ${formatAddress(address)}` }
      : { key: `switch ${ip}`, name: `the switch at ${address.host}` },
  );
}

export function interfaceResource(name: string): Resource {
  return { key: `interface ${name}`, name };
}

export async function resourcesOf({ driver, ports }: Topology): Promise<Resource[]> {
  const { remote, listenPort } = driver.addresses;
  const listener = {
    key: `listener ${listenPort ?? ''}`,
    name: `the controller port ${listenPort ?? ''}`,
  };
  return [
    ...ports.map((binding) => interfaceResource(binding.interface)),
    ...(remote ? await switchAt(remote) : []),
    ...(listenPort === undefined ? [] : [listener]),
  ];
}

/**
 * The switch itself, by whichever address it was reached. Labs give many switches the datapath
 * id 1, so the address of its first port is part of the key.
 */
export async function datapathOf(channel: Channel): Promise<Resource> {
  const { datapathId } = await channel.request({ type: 'featuresRequest' }, 'featuresReply');
  const { entries } = await channel.query({ type: 'portDescription' });
  const [first] = entries.toSorted((one, other) => one.portNo - other.portNo);
  const id = datapathId.toString(16).padStart(16, '0');
  return {
    key: `datapath ${id} ${first?.hwAddr ?? ''}`,
    name: `the switch with datapath id ${id}`,
  };
}
