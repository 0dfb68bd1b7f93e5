// This host's side of a cabled testbed, for as long as a run has it.
import { isVirtual } from '../drivers/registry.js';
import { messageOf } from '../system/errors.js';
import { requireSpareInterfaces } from '../testbed/host-interfaces.js';
import type { Topology } from '../testbed/topology.js';
import { changedInterfaces, prepareInterfaces, restoreInterfaces } from './host-settings.js';
import { resourcesOf } from './lock-keys.js';
import { type LockRequest, takeLocks } from './lock.js';

export interface Claim {
  /** What the user should be told. */
  remarks: string[];
  /** Puts the interfaces back and frees the lock. Gives what could not be put back. */
  release(): Promise<string[]>;
}

/** Locks the testbed, undoes what a killed run left on its interfaces, and sets them up. */
export async function claimHost(topology: Topology, lockRequest: LockRequest): Promise<Claim> {
  const names = topology.ports.map((binding) => binding.interface);
  // A virtual testbed has a network of its own, which nobody else can want.
  if (isVirtual(topology.device)) return { remarks: [], release: () => Promise.resolve([]) };
  const unlock = await takeLocks(await resourcesOf(topology), lockRequest);
  const release = (): Promise<string[]> =>
    restoreInterfaces(names)
      .catch((error: unknown) => [messageOf(error)])
      .finally(unlock);
  try {
    // The wait may have been long enough for someone to put an interface to other use.
    if ('wait' in lockRequest.ifTaken) await requireSpareInterfaces(topology.ports);
    const left = await changedInterfaces(names);
    const recovery =
      left.length === 0
        ? []
        : [
            `An earlier run had left its settings on ${left.join(', ')}. They are undone.`,
            ...(await restoreInterfaces(left)),
          ];
    return { remarks: [...recovery, ...(await prepareInterfaces(names))], release };
  } catch (error) {
    await release();
    throw error;
  }
}
