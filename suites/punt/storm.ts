import {
  exactly,
  type LaneCase,
  type LaneFixtures,
  ReservedPort,
  type TimeBounds,
  type Trial,
  unmetPrecondition,
} from 'switchproof';
import { type PuntCycle, puntCyclesOf } from 'switchproof/kit';
import { biteAfter } from './controller.js';
import { type Entrance, lookupsByKey } from './entrance.js';
import { DOCUMENT, type Key, subnetRoute } from './pipelines.js';
import { lastingSeconds, protectByController, protectByLearning } from './protection.js';
import { drawPunts, livesOf } from './timeline.js';

interface Storm {
  trial: Trial;
  /** One for each key, unless none of its punts arrived. */
  cycles: (PuntCycle | undefined)[];
  punts: number;
}

const FRAMES_PER_SECOND = 10_000;
const KEYS = Array.from({ length: 100 }, (_, host) => ({
  ...subnetRoute.key,
  ipDst: `198.19.1.${host + 1}`,
}));
const UNPROTECTED_SECONDS = 0.3;
const MARGIN_SECONDS = 0.6;

async function blow(
  fixtures: LaneFixtures,
  entrance: Entrance,
  name: string,
  seconds: number,
  keys: readonly Key[] = KEYS,
): Promise<Storm> {
  const frames = Math.round(FRAMES_PER_SECOND * seconds);
  const trial = await fixtures.lane.send(
    entrance.stream(keys, { pktps: FRAMES_PER_SECOND, frames }),
  );
  const byKey = lookupsByKey(trial, keys.length);
  const cycles = byKey.map((lookups) => puntCyclesOf(lookups, Infinity)[0]);
  const lookups = byKey.flat();
  const lives = seconds > UNPROTECTED_SECONDS ? livesOf(cycles[0] ? [cycles[0]] : []) : [];
  drawPunts(fixtures, trial, [{ name, lookups }], lives);
  const punts = trial.copiesAt(ReservedPort.controller);
  fixtures.measure(`punts of ${frames} frames, ${name}`, punts);
  return { trial, cycles, punts: punts.value };
}

function stormSeconds({ timing, lane }: LaneFixtures): number {
  return timing.lateSeconds + MARGIN_SECONDS * lane.stretch ** 2;
}

/** A control channel may shed packet-ins in a storm, so only punts that did come are held against the switch. */
function judge(fixtures: LaneFixtures, name: string, storm: Storm, bites: TimeBounds[]): void {
  const { lane, timing, measure, note } = fixtures;
  const cap = lane.packetInCap;
  if (cap < FRAMES_PER_SECOND)
    note(
      `The switch sheds packet-ins above ${cap} a second, so not every frame that leaks is seen, and a key without a punt is not judged.`,
    );
  if (storm.punts === 0)
    throw unmetPrecondition('The storm caused no punt', 'punt.controller.subnet-route');
  if (bites.length === 0)
    throw storm.trial.disturbed('The storm ended before any flow had had its time.');
  const slowest = {
    low: Math.max(...bites.map(({ low }) => low)),
    high: Math.max(...bites.map(({ high }) => high)),
  };
  timing.measure(name, storm.trial, slowest, 0);
  measure('keys that were punted', exactly(storm.cycles.filter(Boolean).length, 'keys'));
}

async function withLearning(fixtures: LaneFixtures): Promise<void> {
  const timeoutSeconds = lastingSeconds(fixtures);
  const guarded = await protectByLearning(fixtures, subnetRoute, { timeoutSeconds });
  const storm = await blow(fixtures, guarded.entrance, 'protected', stormSeconds(fixtures));
  const bites = storm.cycles.flatMap((cycle) => cycle?.bite ?? []);
  judge(fixtures, 'longest time to take effect', storm, bites);

  // The figure for comparison needs a table of its own.
  if (fixtures.device.tables.length < 3) return;
  const open = await protectByLearning(fixtures, subnetRoute, { timeoutSeconds: 0 });
  await blow(fixtures, open.entrance, 'unprotected', UNPROTECTED_SECONDS);
}

async function withController(fixtures: LaneFixtures): Promise<void> {
  // Both storms' entrances need room beside a flow for each key.
  const keys = KEYS.slice(0, Math.max(1, fixtures.lane.mostFlows - 2 * subnetRoute.tenants.length));
  if (keys.length < KEYS.length)
    fixtures.note(`The switch's room or pace allowed ${keys.length} keys.`);
  const guarded = await protectByController(fixtures, subnetRoute, keys, lastingSeconds(fixtures));
  const storm = await blow(fixtures, guarded.entrance, 'protected', stormSeconds(fixtures), keys);
  const bites = (await guarded.finish()).flatMap(([added], index) => {
    const cycle = storm.cycles[index];
    if (!added || !cycle) return [];
    const endAt = (cycle.held.at(-1) ?? cycle.leaked.at(-1) ?? cycle.first).low;
    return endAt - added.high > fixtures.timing.lateSeconds ? [biteAfter(added, cycle)] : [];
  });
  judge(fixtures, 'longest time from a flow-mod to its effect', storm, bites);

  const open = await protectByController(fixtures, subnetRoute, keys, 0);
  await blow(fixtures, open.entrance, 'unprotected', UNPROTECTED_SECONDS, keys);
}

export const stormCases: LaneCase[] = [
  { name: 'learn', words: 'learnt flows', run: withLearning },
  { name: 'controller', words: "the controller's flows", run: withController },
].map(({ name, words, run }) => ({
  id: `punt.storm.${name}`,
  title: `10,000 frames/s over 100 keys, with and without ${words}`,
  requirement: `Once a key's temporary flow has had time to take effect, none of its frames is punted (${DOCUMENT}).`,
  tags: ['@disruptive'],
  run,
}));
