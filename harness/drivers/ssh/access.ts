// How a driver reaches its switch: a real one that `ssh:` names, or a stand-in that it starts.
import { join } from 'node:path';
import type { UndoEntry } from '../../system/undo-log-file.js';
import type { DriverContext, PortBinding } from '../device.js';
import type { VirtualCable } from '../virtual-cables.js';
import type { SshSettings } from './settings.js';
import type { StandIn } from './stand-in/launch.js';

/** Commands that belong together, with those that take them back. */
export interface Change extends UndoEntry {
  commands: readonly string[];
}

export interface Access {
  ssh: SshSettings;
  ports: readonly PortBinding[];
  /** Present if this run has started one. */
  standIn?: StandIn;
}

interface SshOrStandIn {
  ssh?: SshSettings;
  standIn?: { portCount: number };
}

/** The part of a driver's definition that follows from having the settings `ssh` and `standIn`. */
export const SSH_OR_STAND_IN = {
  checkSettings: ({ ssh, standIn }: SshOrStandIn): string | undefined =>
    (ssh === undefined) === (standIn === undefined)
      ? 'needs either ssh (a real switch) or standIn (an emulated one), and not both'
      : undefined,
  virtual: ({ ssh }: SshOrStandIn): boolean => ssh === undefined,
  emulated: ({ ssh }: SshOrStandIn): boolean => ssh === undefined,
};

export async function reachSwitch(
  { ssh, standIn: wanted }: SshOrStandIn,
  { ports, runtimeDir, layCables, onStop }: DriverContext,
  start: (folder: string, cables: VirtualCable[]) => Promise<StandIn>,
): Promise<Access> {
  if (ssh) return { ssh, ports };
  if (!wanted) throw new RangeError('The device has neither ssh nor standIn');
  const cables = await layCables(wanted.portCount);
  const standIn = await start(join(runtimeDir, 'stand-in'), cables);
  onStop(() => standIn.stop());
  return { ssh: standIn.ssh, ports: cables, standIn };
}
