// What the reference switch can carry, beside Open vSwitch under the same load.
import { z } from 'zod';
import { runSandboxed } from './sandboxed.js';

export interface SwitchRow {
  name: string;
  unit: string;
  reference: number;
  openVswitch: number;
  /** What is asked of the reference switch, in words. */
  target: string;
  isMet: boolean;
}

const figuresSchema = z.object({
  meteredKbps: z.number(),
  meteringLoss: z.number(),
  offeredPktps: z.number(),
  forwardingLoss: z.number(),
  peakMegabytes: z.number(),
});

export type SwitchFigures = z.infer<typeof figuresSchema>;

type Line = [
  figure: keyof SwitchFigures,
  name: string,
  unit: string,
  target: string,
  isMet: (value: number) => boolean,
];

// prettier-ignore
const lines: Line[] = [
  ['meteredKbps', 'Rate of 1514-byte frames through a 100 Mbit/s meter', 'kbit/s', '98,000 to 102,000', (value): boolean => Math.abs(value - 100_000) <= 2000],
  ['meteringLoss', 'Frames lost beside those that the meter dropped', 'frames', '0', (value): boolean => value === 0],
  ['offeredPktps', 'Offered load of 64-byte frames', 'frames/s', 'at least 50,000', (value): boolean => value >= 50_000],
  ['forwardingLoss', 'Frames lost at that load in 5 s', 'frames', '0', (value): boolean => value === 0],
  ['peakMegabytes', 'Peak resident memory', 'MB', 'under 200', (value): boolean => value < 200],
];

async function measure(topology: string): Promise<SwitchFigures> {
  return figuresSchema.parse(await runSandboxed('switch-load.js', [topology]));
}

/** Takes about half a minute. Each switch runs in namespaces of its own, one after the other. */
export async function benchReferenceSwitch(): Promise<SwitchRow[]> {
  const [reference, openVswitch] = [await measure('reference'), await measure('ovs')];
  return lines.map(([figure, name, unit, target, isMet]) => ({
    name,
    unit,
    reference: reference[figure],
    openVswitch: openVswitch[figure],
    target,
    isMet: isMet(reference[figure]),
  }));
}
