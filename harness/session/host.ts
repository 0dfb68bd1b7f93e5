// This host's side of a cabled testbed, for as long as a run has it.
import { requireSpareInterfaces } from '../testbed/host-interfaces.js';
import type { Topology } from '../testbed/topology.js';
import { InterfaceSettings } from './host-settings.js';
import { resourcesOf } from './lock-keys.js';
import { type LockRequest, takeLocks } from './lock.js';

export interface LockedHost {
  /** What the user should be told. */
  remarks: string[];
  /** Puts the interfaces back and frees the lock. Gives what could not be put back. */
  release(): Promise<string[]>;
}

/** Locks the testbed, undoes what a killed run left on its interfaces, and sets them up. */
export async function lockHost(topology: Topology, lockRequest: LockRequest): Promise<LockedHost> {
  // A virtual testbed has a network of its own, which nobody else can want.
  if (topology.driver.isVirtual) return { remarks: [], release: () => Promise.resolve([]) };
  const unlock = await takeLocks(await resourcesOf(topology), lockRequest);
  const settings = new InterfaceSettings();
  const release = (): Promise<string[]> => settings.restore().finally(unlock);
  try {
    // The wait may have been long enough for someone to put an interface to other use.
    if ('wait' in lockRequest.ifTaken) await requireSpareInterfaces(topology.ports);
    const remarks = await settings.prepare(topology.ports.map((binding) => binding.interface));
    return { remarks, release };
  } catch (error) {
    await release();
    throw error;
  }
}
