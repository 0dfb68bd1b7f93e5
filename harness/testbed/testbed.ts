// From a topology to a device that answers, with its ports known by number.
import type { Deviations } from '../drivers/deviations.js';
import type { DriverContext, PortBinding, RunningDevice } from '../drivers/driver.js';
import { startDevice } from '../drivers/registry.js';
import { layVirtualCables } from '../drivers/virtual-cables.js';
import { Channel, REPLY_TIMEOUT_MS } from '../openflow/channel.js';
import { ReservedPort } from '../openflow/reserved.js';
import type { AnswerTo } from '../openflow/v13/multipart.js';
import type { PortDescription } from '../openflow/v13/ports.js';
import { wireVersions } from '../openflow/versions.js';
import { failAfter, InputError, RigError } from '../system/errors.js';
import type { Cable } from '../traffic/cable.js';
import { hostInterfaces } from './host-interfaces.js';
import { type Layout, NO_NETWORK } from './network/layout.js';
import { startNetwork, type VirtualNetwork } from './network/virtual-network.js';
import type { Loop } from './network/written.js';
import type { Topology } from './topology.js';

export interface TestbedPort extends Cable {
  /** The switch's name for the port. */
  name: string;
  /** The address of the host's interface. */
  hostMac: string;
}

export interface Testbed {
  device: RunningDevice;
  channel: Channel;
  ports: TestbedPort[];
  /** Present if Mininet has built one around the device. */
  network?: Pick<VirtualNetwork, 'graph' | 'remarks'>;
  layout: Layout;
  deviations: Deviations;
  description: AnswerTo<'description'>;
  datapathId: bigint;
  tableCount: number;
  close(): Promise<void>;
}

export function portNamed(
  port: PortBinding['port'],
  known: PortDescription[],
): PortDescription | undefined {
  const byName = known.find(({ name }) => name === port);
  return byName ?? known.find(({ portNo }) => `${portNo}` === `${port}`);
}

export function findPort(
  port: PortBinding['port'],
  known: PortDescription[],
  place: string,
): PortDescription {
  const found = portNamed(port, known);
  if (found) return found;
  const choices = known.map(({ portNo, name }) => `${portNo} (${name})`).join(', ');
  throw new InputError(
    `${place} names ${port}, which the switch does not have. It has ${choices}.`,
  );
}

async function resolvePorts(
  channel: Channel,
  device: RunningDevice,
  topology: Topology,
  loops: readonly Loop[],
): Promise<TestbedPort[]> {
  const { entries } = await channel.query({ type: 'portDescription' });
  const known = entries.filter(({ portNo }) => portNo <= ReservedPort.max);
  for (const { out, back, place } of loops)
    for (const port of [out, back]) findPort(port, known, place);
  const interfaces = await hostInterfaces();
  const taken = new Set<number>();
  return device.ports.map((binding, index) => {
    const place = topology.ports[index]?.places.port ?? 'The testbed';
    const { portNo, name } = findPort(binding.port, known, place);
    if (taken.has(portNo)) throw new InputError(`${place} names port ${portNo} a second time.`);
    taken.add(portNo);
    const hostMac = interfaces.find(({ ifname }) => ifname === binding.interface)?.address ?? '';
    return { port: portNo, name, interface: binding.interface, hostMac };
  });
}

/** Without a virtual network, the only thing around the device is real loop cables. */
function withRealLoops(
  cables: TestbedPort[],
  loops: readonly Loop[],
): { cables: TestbedPort[]; layout: Layout } {
  for (const { out, back, place } of loops) {
    const cable = cables.find(({ port }) => port === out || port === back);
    if (cable)
      throw new InputError(
        `${place} uses port ${cable.port}, which is cabled to ${cable.interface}.`,
      );
  }
  return { cables, layout: { ...NO_NETWORK, loops: [...loops] } };
}

export function driverContextOf(
  { ports, loops, openflow }: Topology,
  runtimeDir: string,
  takeOver?: boolean,
): DriverContext {
  const loopPorts = loops.flatMap(({ out, back }) => [out, back]);
  return { runtimeDir, ports, loopPorts, openflow, takeOver, layCables: layVirtualCables };
}

export function requireOwnDatapath(device: RunningDevice, datapathId: bigint): void {
  if ((device.datapathId ?? datapathId) !== datapathId)
    throw new RigError(
      `Another datapath (${datapathId.toString(16)}) than the one under test answered on the ` +
        'control port. Check the address, or choose a port that no other switch dials.',
    );
}

export async function openTestbed(
  topology: Topology,
  runtimeDir: string,
  takeOver?: boolean,
): Promise<Testbed> {
  const network = topology.network && (await startNetwork(topology, topology.network, runtimeDir));
  let device: RunningDevice | undefined;
  let channel: Channel | undefined;
  const close = async (): Promise<void> => {
    channel?.link.close();
    await device?.stop();
    await network?.stop();
  };
  try {
    device = await startDevice(topology.device, {
      ...driverContextOf({ ...topology, loops: (network ?? topology).loops }, runtimeDir, takeOver),
      ...network?.driverContext,
    });
    const versions = topology.openflow && [wireVersions[topology.openflow]];
    channel = new Channel(await device.connect(versions), REPLY_TIMEOUT_MS, 'relay');
    const features = await channel.request({ type: 'featuresRequest' }, 'featuresReply');
    requireOwnDatapath(device, features.datapathId);
    const { loops } = network ?? topology;
    const all = await resolvePorts(channel, device, topology, loops);
    const { cables, layout } = network ? await network.join(all) : withRealLoops(all, loops);
    return {
      device,
      channel,
      ports: cables,
      network,
      layout,
      deviations: { ...device.deviations, ...topology.deviations },
      description: await channel.query({ type: 'description' }),
      datapathId: features.datapathId,
      tableCount: features.tableCount,
      close,
    };
  } catch (error) {
    return failAfter(error, close);
  }
}
