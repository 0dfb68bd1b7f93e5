// A probe restarts an idle timer, so one flow can be asked only once. A ladder is many equal
// flows, each of which is asked a little later than the one before.
import type { FlowSpec, LaneFixtures, Stream } from 'switchproof';
import { installSeconds, WatchedFlows, watchSeconds } from './watched-flows.js';

export interface Ladder {
  watched: WatchedFlows;
  /** One probe for each flow. */
  probing: Stream;
}

export interface LadderPlan {
  settings: FlowSpec;
  /** When the flows should go, from the start of the streams. The ladder reaches past the limits. */
  dueSeconds: number;
  /** For a second, later time at which they may go. */
  orSeconds?: number;
  stepSeconds: number;
}

export const FINE_STEP_SECONDS = 0.01;
export const COARSE_STEP_SECONDS = 0.015;
/** The streams start after the script, and later still on a busy host. */
const LEAD_SECONDS = 0.3;
/** A profile with wide limits gets wider steps, and not a full table. */
const MOST_RUNGS = 250;

export async function prepareLadder(fixtures: LaneFixtures, plan: LadderPlan): Promise<Ladder> {
  const { timing, lane } = fixtures;
  const { settings, dueSeconds, orSeconds = dueSeconds, stepSeconds } = plan;
  const startSeconds = Math.max(0, timing.limits(dueSeconds).min - LEAD_SECONDS * lane.stretch);
  // The last rungs are added later than the first, so they are asked later too.
  const seconds = watchSeconds(fixtures, orSeconds) + installSeconds(fixtures) - startSeconds;
  const frames = Math.min(
    MOST_RUNGS,
    Math.ceil(seconds / stepSeconds),
    Math.max(1, lane.mostFlows - 1),
  );
  if (frames === lane.mostFlows - 1)
    fixtures.note(
      `The switch's room or pace allowed ${frames} flows, ${Math.round((1000 * seconds) / frames)} ms apart.`,
    );
  const rungs = Array.from({ length: frames }, () => settings);
  const watched = await WatchedFlows.prepare(fixtures, rungs);
  return { watched, probing: watched.stream({ pktps: frames / seconds, frames, startSeconds }) };
}
