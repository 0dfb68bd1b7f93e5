// What a ProCurve's stand-in is told to be.
import { z } from 'zod';
import { launchStandIn, type StandIn } from '../../ssh/stand-in/launch.js';

export const HP_QUIRKS = [
  'hp-tables',
  'hp-meters',
  'ipv4-only-table',
  'no-wildcard-sampling',
  'no-learn',
  'remark-absolute',
  'limiter-drop-only',
];

export const standInSchema = z.object({
  cables: z.array(z.object({ port: z.int(), switchInterface: z.string() })),
  /** 16 has the longer labels, a stack's question and its `show system`, and an early prompt. */
  release: z.literal([15, 16]).default(15),
  /** Makes the login an operator's, who needs this for `enable`. */
  managerPassword: z.string().optional(),
  /** Commands that a lab has given before the harness comes. */
  startup: z.array(z.string()).default([]),
});

export type StandInSettings = z.infer<typeof standInSchema>;

export function launchProcurveStandIn(
  folder: string,
  cables: StandInSettings['cables'],
  more: Omit<z.input<typeof standInSchema>, 'cables'> = {},
): Promise<StandIn> {
  const script = new URL('main.js', import.meta.url);
  return launchStandIn({ script, folder, user: 'manager', device: { ...more, cables } });
}
