import type { Link } from '../openflow/link.js';
import type { VersionName } from '../openflow/versions.js';
import type { Deviations } from './deviations.js';
import type { Management } from './management.js';
import type { PrivateOvs } from './ovs/private-ovs.js';
import type { IpfixExport, SflowAgent } from './sampling.js';
import type { VirtualCable } from './virtual-cables.js';

/** A switch port, by number or name, and the interface of this host that it is cabled to. */
export interface PortBinding {
  port: number | string;
  interface: string;
}

export interface DriverContext {
  /** A private folder that vanishes with the run. */
  runtimeDir: string;
  /** From the topology. Empty for a driver that makes its own ports. */
  ports: readonly PortBinding[];
  /** Both ends of every loop cable, which a driver that configures ports must also set up. */
  loopPorts?: readonly number[];
  /** The version that the topology pins, for a driver that configures it. */
  openflow?: VersionName;
  /** The user lets the run set aside what is in its way, if it puts that back. */
  takeOver?: boolean;
  /** For a software switch: the veths that are to be its ports. A network sets their count and numbers. */
  layCables: (count: number) => Promise<VirtualCable[]>;
  /** For Open vSwitch: the bridge that Mininet has made for the device. */
  bridge?: { ovs: PrivateOvs; name: string };
}

/** A device that is ready for a controller. */
export interface RunningDevice extends Partial<Management> {
  ports: readonly PortBinding[];
  /** True for the reference switch and any stand-in. */
  emulated: boolean;
  deviations: Deviations;
  /** Faults and variants that the device was told to have. */
  seeded: string[];
  /** Offers these wire versions, or else all. It may be called again, for a second connection. */
  connect(versions?: readonly number[]): Promise<Link>;
  /** Absent on a device that has none, or whose driver cannot reach it. */
  sflow?: SflowAgent;
  ipfix?: IpfixExport;
  /** Why the device's own process ended, if it has. */
  postMortem(): string | undefined;
  /** Undoes what the driver changed, and throws if it cannot. */
  stop(): Promise<void>;
}
