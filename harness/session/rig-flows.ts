// The few flows that the rig keeps on the switch for a whole run.
import { BadReply, Channel, Refusal } from '../openflow/channel.js';
import { dial } from '../openflow/connect.js';
import { flowMessage, type FlowSpec, flowStatsQuery, outputTo } from '../openflow/rules.js';
import { RigError } from '../system/errors.js';
import { required } from '../system/required.js';
import { pollUntil } from '../system/waiting.js';
import { signalFrame, witnessAddress, witnessFrame } from '../traffic/cable.js';
import type { Prober } from '../traffic/prober.js';
import type { RunContext } from './calls.js';
import { CASE_COOKIE, deletionOfFlows, RIG_COOKIE } from './cookies.js';
import { findTableLimits, fittedTo, matchOfRigFrame, type TableLimits } from './table-limits.js';

export type Rig = Pick<RunContext, 'ports' | 'tables' | 'layout' | 'tableLimits'>;

const ABOVE_EVERY_CASE = 0xfff0;
export const BELOW_EVERY_CASE = 1;
const FENCE_FRAME = signalFrame(0);
const ANY_WITNESS = `${witnessAddress(0)}/ff:ff:00:00:00:00`;
const FENCE_TIMEOUT_MS = 8000;

function rigFlow({ tables }: Rig, flow: FlowSpec): FlowSpec {
  return { table: tables[0], priority: ABOVE_EVERY_CASE, cookie: RIG_COOKIE, ...flow };
}

function fenceFlow(rig: Rig, to?: number): FlowSpec {
  const actions = to === undefined ? [] : [outputTo(to)];
  return rigFlow(rig, { match: matchOfRigFrame(FENCE_FRAME, rig.tableLimits), actions });
}

export async function removeRigFlows(channel: Channel, { tables }: Rig): Promise<void> {
  const owners = [RIG_COOKIE, CASE_COOKIE];
  await channel.attempt(owners.map((owner) => deletionOfFlows(tables[0] ?? 0, owner)));
}

/** Leads the witness to each host that lies behind other switches. Gives the device's share. */
async function routeWitnesses({ layout, tableLimits }: Rig): Promise<FlowSpec[]> {
  const ways = layout.hosts.flatMap(({ name, port }) => {
    const route = layout.routes.find(({ host }) => host === name);
    return route?.hops.length ? [{ ...route, frame: witnessFrame(port) }] : [];
  });
  const program = async ({
    name,
    controlPath,
  }: Rig['layout']['switches'][number]): Promise<void> => {
    const flows = ways.flatMap(({ hops, frame }) =>
      hops
        .filter((hop) => hop.switch === name)
        .map((hop): FlowSpec => ({
          match: { ethDst: frame.ethDst },
          actions: [outputTo(hop.outPort)],
        })),
    );
    // A case's flows must not carry, or count, the witnesses that are meant for a port of the device.
    flows.push({ match: { ethDst: ANY_WITNESS }, priority: ABOVE_EVERY_CASE - 1 });
    const channel = new Channel(await dial({ path: controlPath }));
    for (const flow of flows)
      await channel.apply(flowMessage({ priority: ABOVE_EVERY_CASE, cookie: RIG_COOKIE, ...flow }));
    channel.link.close();
  };
  await Promise.all(layout.switches.map(program));
  return ways.map(({ frame, port }) => ({
    match: matchOfRigFrame(frame, tableLimits),
    actions: [outputTo(port)],
  }));
}

async function rigFlows(rig: Rig): Promise<FlowSpec[]> {
  const { ports, layout, tableLimits } = rig;
  const witnesses = ports.map(({ port }) => ({
    match: matchOfRigFrame(witnessFrame(port), tableLimits),
    actions: [outputTo(port)],
  }));
  // The host's own chatter must not spend a meter's tokens or move a counter.
  const hushes = (tableLimits.ethSrc === undefined ? ports : []).map(({ port, hostMac }) => ({
    match: { inPort: port, ethSrc: hostMac },
    priority: ABOVE_EVERY_CASE - 1,
  }));
  // Test frames that no case matches must not be flooded to the switch's other ports.
  const inPorts = [
    ...ports.map(({ port }) => port),
    ...layout.loops.flatMap(({ out, back }) => [out, back]),
  ];
  const drops = inPorts.map((inPort) => ({
    match: fittedTo(tableLimits, { inPort }),
    priority: BELOW_EVERY_CASE,
  }));
  const flows = [...witnesses, ...hushes, ...drops, ...(await routeWitnesses(rig))];
  return [...flows.map((flow) => rigFlow(rig, flow)), fenceFlow(rig)];
}

/** If the table refuses the usual flows, it is asked what it takes. Gives the limits that were kept to. */
export async function installRigFlows(channel: Channel, rig: Rig): Promise<TableLimits> {
  const install = async (tableLimits: TableLimits): Promise<Refusal | undefined> => {
    // A run that lost its connection may have left some.
    await removeRigFlows(channel, rig);
    const flows = await rigFlows({ ...rig, tableLimits });
    return (await channel.attempt(flows.map((flow) => flowMessage(flow)))).find(Boolean);
  };
  if (!(await install(rig.tableLimits))) return rig.tableLimits;
  const [table = 0] = rig.tables;
  const limits = await findTableLimits(channel, table, required(rig.ports[0], 'A port').port);
  const refusal = await install(limits);
  if (!refusal) return limits;
  throw new RigError(
    `The switch refused the rig's own flows in table ${table}, with ${refusal.error}. ` +
      'If it keeps flows in another table, name that in the topology under deviations.tables. ' +
      'A fixed pipeline, such as OF-DPA, cannot be tested.',
  );
}

/** One flow stands for all, so that the answer is short whatever else the table holds. */
export async function areRigFlowsGone(channel: Channel, rig: Rig): Promise<boolean> {
  const { tableId, match } = flowMessage(fenceFlow(rig));
  try {
    return (await channel.query(flowStatsQuery({ tableId, match }))).entries.length === 0;
  } catch (error) {
    if (error instanceof Refusal || error instanceof BadReply) return false;
    throw error;
  }
}

/**
 * Waits until the data path obeys every earlier change, which a barrier does not promise where
 * flows are cached. A rule is opened and shut while probes watch. The cache is reviewed in passes:
 * the opening shows that one has begun since the changes, and the shutting that it has ended.
 */
export async function passFence(channel: Channel, prober: Prober, rig: Rig): Promise<void> {
  const [from = 0, to = 0] = rig.ports.map(({ port }) => port);
  const isOpen = async (): Promise<boolean> => {
    const { arrivals } = prober.send(from, FENCE_FRAME);
    await prober.passMarker(from, to);
    return arrivals.length > 0;
  };
  const turn = async (open: boolean): Promise<void> => {
    await channel.apply(flowMessage(fenceFlow(rig, open ? to : undefined)));
    if (await pollUntil(async () => (await isOpen()) === open, FENCE_TIMEOUT_MS, 1)) return;
    throw new RigError(`A changed flow had no effect on the wire in ${FENCE_TIMEOUT_MS / 1000} s.`);
  };
  // This probe puts the shut rule in the cache.
  await isOpen();
  await turn(true);
  await turn(false);
}
