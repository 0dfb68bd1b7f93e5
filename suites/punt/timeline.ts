import type { LaneFixtures, TimeBounds, Trial } from 'switchproof';
import type { Lookup } from 'switchproof/kit';

export interface Strand {
  name: string;
  lookups: readonly Lookup[];
}

/** A lane for each strand's frames, one for all punts, and one for the flows that held frames back. */
export function drawPunts(
  { timing }: LaneFixtures,
  trial: Trial,
  strands: readonly Strand[],
  lives: readonly TimeBounds[] = [],
): void {
  const spans = lives.map(({ low, high }) => ({ label: 'in force', from: low, to: high }));
  const punts = strands.flatMap(({ lookups }) => lookups.flatMap(({ puntedAt }) => puntedAt));
  timing.plot('Frames and punts', trial, [
    ...strands.map(({ name, lookups }) => ({
      name: `Frames: ${name}`,
      events: lookups.map(({ low }) => low),
    })),
    { name: 'Punts', events: punts },
    ...(spans.length > 0 ? [{ name: 'Temporary flow', spans }] : []),
  ]);
}

/** From the first frame that was held back to the last. */
export function livesOf(cycles: readonly { held: readonly Lookup[] }[]): TimeBounds[] {
  return cycles.flatMap(({ held }) => {
    const [first, last] = [held[0], held.at(-1)];
    return first && last ? [{ low: first.low, high: last.high }] : [];
  });
}
