import type { LaneFixtures, Trial } from 'switchproof';
import type { Bounds, Passage } from '#internal';

export interface Strand {
  name: string;
  passages: readonly Passage[];
}

/** A lane for each strand's frames, one for all punts, and one for the flows that held frames back. */
export function drawPunts(
  { timing }: LaneFixtures,
  trial: Trial,
  strands: readonly Strand[],
  lives: readonly Bounds[] = [],
): void {
  const spans = lives.map(({ low, high }) => ({ label: 'in force', from: low, to: high }));
  const punts = strands.flatMap(({ passages }) => passages.flatMap(({ puntedAt }) => puntedAt));
  timing.plot('Frames and punts', trial, [
    ...strands.map(({ name, passages }) => ({
      name: `Frames: ${name}`,
      events: passages.map(({ low }) => low),
    })),
    { name: 'Punts', events: punts },
    ...(spans.length > 0 ? [{ name: 'Temporary flow', spans }] : []),
  ]);
}

/** From the first frame that was held back to the last. */
export function livesOf(episodes: readonly { held: readonly Passage[] }[]): Bounds[] {
  return episodes.flatMap(({ held }) => {
    const [first, last] = [held[0], held.at(-1)];
    return first && last ? [{ low: first.low, high: last.high }] : [];
  });
}
