// Puts a pipeline on the switch, or does its work from the controller's side.
import {
  flowMessage,
  type FlowSpec,
  groupMessage,
  type LaneFixtures,
  type MessageOf,
  momentOf,
  type TimeBounds,
  toController,
} from 'switchproof';
import { now } from 'switchproof/kit';
import { Entrance, keyIndexOf } from './entrance.js';
import type { Key, Options, Pipeline } from './pipelines.js';

export interface Learning {
  entrance: Entrance;
  learntFlows: (key: Key) => FlowSpec[];
}

export interface Controlling {
  entrance: Entrance;
  /** Stops reacting. Gives, for each key, when the flows for it were added. */
  finish: () => Promise<TimeBounds[][]>;
}

const FIRST_GROUP_ID = 5000;
const PUNTING_PRIORITY = 100;
const HOLDING_PRIORITY = 200;

/** The document's listings have it, and it outlasts a case that reads the learnt flow afterwards. */
export function lastingSeconds({ device }: LaneFixtures): number {
  return 120 + Math.ceil(2 * device.counterLagSeconds);
}

/** Ends the case as `unsupported` on a switch that refuses Nicira's actions. */
export async function protectByLearning(
  { device, lane }: LaneFixtures,
  pipeline: Pipeline,
  options: Pick<Options, 'timeoutSeconds' | 'form' | 'learnFlags'>,
): Promise<Learning> {
  const tables = lane.claimTables(pipeline.tables);
  const entrance = new Entrance({ device, lane }, pipeline);
  const groupId = FIRST_GROUP_ID + lane.number;
  const built = pipeline.build(tables, { ...options, groupId, learntCookie: entrance.cookie });
  const actions = [entrance.copy];
  const flows: FlowSpec[] = [
    ...built.flows,
    ...tables.slice(tables.length - pipeline.onwardTables).map((table) => ({ table, actions })),
    ...pipeline.tenants.map((tenant) => ({
      match: entrance.matchOf(tenant),
      actions,
      writeMetadata: pipeline.metadataOf(tenant),
      gotoTable: tables[0],
    })),
  ];
  await device.require(
    "the pipeline's flows, which need metadata and Nicira's actions,",
    ...built.groups.map((group) => groupMessage(group)),
    ...flows.map((flow) => flowMessage(device.prepareFlow({ ...flow, cookie: undefined }))),
  );
  return { entrance, learntFlows: (key) => built.learntFlows(entrance.placed(key)) };
}

/** Needs one table and no metadata: the entrance tells the tenants apart. */
export async function protectByController(
  { device, lane }: LaneFixtures,
  pipeline: Pipeline,
  keys: readonly Key[],
  timeoutSeconds: number,
): Promise<Controlling> {
  const entrance = new Entrance({ device, lane }, pipeline);
  for (const tenant of pipeline.tenants) {
    const match = entrance.matchOf(tenant);
    const actions = [entrance.copy, toController()];
    await device.addFlow({ priority: PUNTING_PRIORITY, match, actions });
  }
  const built = pipeline.build(pipeline.tables, { timeoutSeconds });
  const states = keys.map((key) => {
    const [learnt] = built.learntFlows(entrance.placed(key));
    const flow = learnt && {
      priority: HOLDING_PRIORITY,
      cookie: entrance.cookie,
      match: { ...entrance.matchOf(key.tenant), ...learnt.match, metadata: undefined },
      hardTimeoutSeconds: learnt.hardTimeoutSeconds,
      actions: [entrance.copy],
    };
    return { flow, deafUntil: 0, adds: new Array<Promise<TimeBounds>>() };
  });
  const react = ({ data }: MessageOf<'packetIn'>): void => {
    const state = entrance.isWayOf(data) ? states[keyIndexOf(data)] : undefined;
    if (!state?.flow || now().low < state.deafUntil) return;
    // Adding the flow again for each punt that leaks would restart its timer.
    state.deafUntil = Infinity;
    const message = flowMessage(device.prepareFlow(state.flow));
    const added = momentOf(() => device.require('the temporary flow', message));
    state.adds.push(added);
    // `finish` throws the failure, once the trial is over.
    added.then(
      ({ high }) => (state.deafUntil = high + timeoutSeconds / 2),
      () => undefined,
    );
  };
  device.channel.on('packetIn', react);
  return {
    entrance,
    finish(): Promise<TimeBounds[][]> {
      device.channel.off('packetIn', react);
      return Promise.all(states.map(({ adds }) => Promise.all(adds)));
    },
  };
}
