import { z } from 'zod';
import { launchStandIn, type StandIn } from '../../ssh/stand-in/launch.js';
import type { VirtualCable } from '../../virtual-cables.js';
import { hasPacketRates } from '../identity.js';
import { standInSchema, type StandInSettings } from '../settings.js';

export const machineSchema = z.object({
  firmware: z.string(),
  quirks: z.array(z.string()),
  /** By the number on the front panel. */
  cables: z.array(z.object({ port: z.number(), switchInterface: z.string() })),
});

export type Machine = z.infer<typeof machineSchema>;

/** PicOS's documented behaviour, and whatever else the topology asks for. */
export function quirksOf({ firmware, faults, variants }: StandInSettings): string[] {
  const documented = ['remark-absolute', 'one-band', 'burst-read-back', 'no-vendor-extensions'];
  const ofAge = hasPacketRates(firmware) ? [] : ['no-packet-rates'];
  return [...new Set([...documented, ...ofAge, ...faults, ...variants])];
}

/** Without cables it can be configured, but opens no socket for OpenFlow or sFlow. */
export function launchPica8StandIn(
  folder: string,
  cables: readonly VirtualCable[],
  settings: StandInSettings = standInSchema.parse({}),
  enter: readonly string[] = [],
): Promise<StandIn> {
  const { firmware } = settings;
  const device: Machine = { firmware, quirks: quirksOf(settings), cables: [...cables] };
  const script = new URL('main.js', import.meta.url);
  return launchStandIn({ script, folder, user: 'admin', device, enter });
}
