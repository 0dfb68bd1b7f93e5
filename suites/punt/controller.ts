// The same protection for a switch without `learn`: the harness adds the temporary flow.
import { exactly, type LaneCase, type LaneFixtures, type TimeBounds } from 'switchproof';
import {
  elapsed,
  firstPuntCycleAges,
  isPunted,
  type PuntCycle,
  puntCyclesOf,
} from 'switchproof/kit';
import { lookupsByKey } from './entrance.js';
import { DOCUMENT, type Pipeline, pipelines } from './pipelines.js';
import { protectByController } from './protection.js';
import { drawPunts, livesOf } from './timeline.js';

const TIMEOUT_SECONDS = 2;
const STEADY = 'one key';
const FRAMES_PER_SECOND = 200;
/** Leaves the controller time to react. */
const MARGIN_SECONDS = 0.4;

/** From the flow-mod until frames were held back. */
export function biteAfter(added: TimeBounds, { first, leaked, held }: PuntCycle): TimeBounds {
  const bitten = { low: (leaked.at(-1) ?? first).low, high: held[0]?.high ?? Infinity };
  const { low, high } = elapsed(added, bitten);
  return { low: Math.max(0, low), high: Math.max(0, high) };
}

async function installed(fixtures: LaneFixtures, pipeline: Pipeline): Promise<void> {
  const { lane, timing, check, measure } = fixtures;
  const [change] = Object.values(pipeline.otherKeys);
  const keys = [pipeline.key, { ...pipeline.key, ...change }];
  const { entrance, finish } = await protectByController(fixtures, pipeline, keys, TIMEOUT_SECONDS);
  // Every frame is punted until the flow is in, so the stream must keep under a cap.
  const pktps = Math.min(FRAMES_PER_SECOND, lane.packetInCap / 2);
  const seconds = timing.limits(TIMEOUT_SECONDS).max + MARGIN_SECONDS * lane.stretch;
  const steady = entrance.stream(keys.slice(0, 1), {
    name: STEADY,
    pktps,
    frames: Math.ceil(pktps * seconds),
  });
  const once = { name: 'another key', pktps, frames: 1, startSeconds: TIMEOUT_SECONDS / 2 };
  const trial = await lane.send(
    [steady, entrance.stream(keys.slice(1), { ...once, firstKey: 1 })],
    { puntsPerSecond: pktps / 5 },
  );
  const added = (await finish())[0]?.[0];

  const [lookups = [], others = []] = lookupsByKey(trial, keys.length);
  const graceSeconds = TIMEOUT_SECONDS / 2;
  const cycles = puntCyclesOf(lookups, graceSeconds);
  const strands = [
    { name: STEADY, lookups },
    { name: once.name, lookups: others },
  ];
  drawPunts(fixtures, trial, strands, livesOf(cycles));
  trial.requireDelivery();
  if (!lookups[0] || !others[0]) throw trial.disturbed('A frame was lost.');
  const [first] = cycles;
  if (!isPunted(lookups[0]) || !isPunted(others[0])) lane.doubtMissingPunt();
  if (!check('the first frame is punted', isPunted(lookups[0])) || !first) return;
  if (!check('the punt has the addresses that were sent', added !== undefined) || !added) return;
  check('a frame of another key is punted meanwhile', isPunted(others[0]));
  const [firstHeld] = first.held;
  if (firstHeld) {
    const started = { low: added.low, high: Math.min(added.high, firstHeld.high) };
    timing.measureLife(
      'life of the temporary flow',
      trial,
      firstPuntCycleAges(trial, { streams: [STEADY], graceSeconds, started }),
      TIMEOUT_SECONDS,
    );
  }
  timing.measure('time from the flow-mod to its effect', trial, biteAfter(added, first), 0);
  measure(`punts that leaked at ${pktps} frames/s`, exactly(first.leaked.length, 'punts'));
}

export const controllerCases: LaneCase[] = pipelines.map((pipeline) => ({
  id: `punt.controller.${pipeline.name}`,
  title: `${pipeline.title}: the controller adds the temporary flow`,
  requirement: `A temporary flow above the punting one holds a key's frames back until its hard timeout (${DOCUMENT}). Here the controller adds it, on the first punt.`,
  run: (fixtures) => installed(fixtures, pipeline),
}));
