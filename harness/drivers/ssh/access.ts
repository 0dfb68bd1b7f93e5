// How a driver reaches its switch: a real one that `ssh:` names, or a stand-in that it starts.
import { join } from 'node:path';
import type { z } from 'zod';
import { type UndoEntry, userUndoFolder } from '../../system/undo-log-file.js';
import type { DriverContext, PortBinding } from '../driver.js';
import type { VirtualCable } from '../virtual-cables.js';
import { peerOf, type SshSettings } from './settings.js';
import type { StandIn } from './stand-in/launch.js';

/** Commands that belong together, with those that take them back. */
export interface Change extends UndoEntry {
  commands: readonly string[];
}

export interface Access {
  ssh: SshSettings;
  ports: readonly PortBinding[];
  journal: { folder: string; key: string };
  /** Present if this run started one, and must stop it. */
  standIn?: StandIn;
}

/** For a driver's schema: `.refine(...EITHER_SSH_OR_STAND_IN)`. */
export const EITHER_SSH_OR_STAND_IN: [
  (settings: { ssh?: unknown; standIn?: unknown }) => boolean,
  z.core.$ZodCustomParams,
] = [
  ({ ssh, standIn }): boolean => (ssh === undefined) !== (standIn === undefined),
  { error: 'needs either ssh (a real switch) or standIn (an emulated one), and not both' },
];

export function journalOf(ssh: SshSettings): Access['journal'] {
  return { folder: userUndoFolder(), key: peerOf(ssh).toLowerCase() };
}

export async function reachSwitch(
  { ssh, standIn: wanted }: { ssh?: SshSettings; standIn?: { portCount: number } },
  { ports, runtimeDir, layCables }: DriverContext,
  start: (folder: string, cables: VirtualCable[]) => Promise<StandIn>,
): Promise<Access> {
  if (ssh) return { ssh, ports, journal: journalOf(ssh) };
  if (!wanted) throw new RangeError('The device has neither ssh nor standIn');
  const cables = await layCables(wanted.portCount);
  const standIn = await start(join(runtimeDir, 'stand-in'), cables);
  // The stand-in ends with the run, so nothing is left for a later one to undo.
  const journal = { folder: join(standIn.folder, 'journal'), key: 'the stand-in' };
  return { ssh: standIn.ssh, ports: cables, journal, standIn };
}
