// The few flows that the rig keeps on the switch for a whole run.
import { Channel } from '../openflow/channel.js';
import { dial } from '../openflow/connect.js';
import { flowMessage, type FlowSpec, outputTo } from '../openflow/rules.js';
import type { FrameSpec } from '../packet/frame.js';
import { RigError } from '../system/errors.js';
import { pollUntil } from '../system/waiting.js';
import { witnessAddress } from '../traffic/cable.js';
import type { Prober } from '../traffic/prober.js';
import type { RunContext } from './calls.js';
import { CASE_COOKIE, deletionOfFlows, RIG_COOKIE } from './cookies.js';

export type Rig = Pick<RunContext, 'ports' | 'tables' | 'layout'>;

const ABOVE_EVERY_CASE = 0xfff0;
const BELOW_EVERY_CASE = 1;
const FENCE_FRAME = { bytes: 64, ethDst: '06:53:ff:ff:ff:00' } satisfies FrameSpec;
const ANY_WITNESS = `${witnessAddress(0)}/ff:ff:00:00:00:00`;
const FENCE_TIMEOUT_MS = 8000;

function rigFlow({ tables }: Rig, flow: FlowSpec): FlowSpec {
  return { table: tables[0], priority: ABOVE_EVERY_CASE, cookie: RIG_COOKIE, ...flow };
}

function fenceFlow(rig: Rig, to?: number): FlowSpec {
  const actions = to === undefined ? [] : [outputTo(to)];
  return rigFlow(rig, { match: { ethDst: FENCE_FRAME.ethDst }, actions });
}

export async function removeRigFlows(channel: Channel, { tables }: Rig): Promise<void> {
  const owners = [RIG_COOKIE, CASE_COOKIE];
  await channel.attempt(owners.map((owner) => deletionOfFlows(tables[0] ?? 0, owner)));
}

/** Leads the witness to each host that lies behind other switches. Gives the device's share. */
async function routeWitnesses({ layout }: Rig): Promise<FlowSpec[]> {
  const ways = layout.hosts.flatMap(({ name, port }) => {
    const route = layout.routes.find(({ host }) => host === name);
    return route?.hops.length ? [{ ...route, match: { ethDst: witnessAddress(port) } }] : [];
  });
  const program = async ({
    name,
    controlPath,
  }: Rig['layout']['switches'][number]): Promise<void> => {
    const flows = ways.flatMap(({ hops, match }) =>
      hops
        .filter((hop) => hop.switch === name)
        .map((hop): FlowSpec => ({ match, actions: [outputTo(hop.outPort)] })),
    );
    // A case's flows must not carry, or count, the witnesses that are meant for a port of the device.
    flows.push({ match: { ethDst: ANY_WITNESS }, priority: ABOVE_EVERY_CASE - 1 });
    const channel = new Channel(await dial({ path: controlPath }));
    for (const flow of flows)
      await channel.apply(flowMessage({ priority: ABOVE_EVERY_CASE, cookie: RIG_COOKIE, ...flow }));
    channel.link.close();
  };
  await Promise.all(layout.switches.map(program));
  return ways.map(({ match, port }) => ({ match, actions: [outputTo(port)] }));
}

export async function installRigFlows(channel: Channel, rig: Rig): Promise<void> {
  // A run that lost its connection may have left some.
  await removeRigFlows(channel, rig);
  const flows = rig.ports.flatMap(({ port, hostMac }): FlowSpec[] => [
    { match: { ethDst: witnessAddress(port) }, actions: [outputTo(port)] },
    // The host's own chatter must not spend a meter's tokens or move a counter.
    { match: { inPort: port, ethSrc: hostMac }, priority: ABOVE_EVERY_CASE - 1 },
    // Test frames that no case matches must not be flooded to the switch's other ports.
    { match: { inPort: port }, priority: BELOW_EVERY_CASE },
  ]);
  for (const inPort of rig.layout.loops.flatMap(({ out, back }) => [out, back]))
    flows.push({ match: { inPort }, priority: BELOW_EVERY_CASE });
  flows.push(...(await routeWitnesses(rig)));
  const all = [...flows.map((flow) => rigFlow(rig, flow)), fenceFlow(rig)];
  const refusal = (await channel.attempt(all.map((flow) => flowMessage(flow)))).find(Boolean);
  if (!refusal) return;
  throw new RigError(
    `The switch refused the rig's own flows in table ${rig.tables[0] ?? 0}, with ${refusal.error}. ` +
      'If it keeps flows in another table, name that in the topology under deviations.tables.',
  );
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
