// The expectations that one frame decides: an egress, a packet-in, a table miss.
import { setTimeout as sleep } from 'node:timers/promises';
import { repeatUntilDecided } from '../fixtures/retry.js';
import type { CaseFixtures } from '../fixtures/test.js';
import { ReservedPort } from '../openflow/reserved.js';
import { flowMessage, outputTo } from '../openflow/rules.js';
import type { ArrivalTest, MissTest } from '../openflow/ryu/pattern.js';
import type { Rule } from '../openflow/ryu/v13.js';
import { LINKTYPE_ETHERNET } from '../packet/captured-frame.js';
import { RAW_ETH_TYPE } from '../packet/frame.js';
import { EthType, locateHeaders } from '../packet/headers.js';
import { encodePcapng } from '../packet/pcapng.js';
import { differencesOf } from '../packet/ryu/differences.js';
import type { CaseLog } from '../report/case-log.js';
import { Disturbed, Inconclusive } from '../system/errors.js';
import { actionsOf, type Installed } from './installing.js';
import type { Listener, Sighting } from './listener.js';
import { MISS_PRIORITY } from './placement.js';

export type PatternContext = Pick<CaseFixtures, 'device' | 'wire' | 'check' | 'measure'> &
  Installed & {
    caseLog: CaseLog;
    listener: Listener;
    /** Tells the tests of one case apart, as in `test 2: `. Empty if there is one. */
    prefix: string;
  };

const { controller, inPort, normal, flood, all } = ReservedPort;
const PATIENCE_MS = 150;
/** Before a frame counts as missing. Ryu's tester waits as long. */
const LAST_PATIENCE_MS = 3000;
const LONGEST_UNTAGGED_BYTES = 1514;

const placeOf = (port: number): string => (port === controller ? 'the controller' : `port ${port}`);

export function requireSendable(frame: Buffer, pushedBytes = 0): void {
  const longest = LONGEST_UNTAGGED_BYTES + (frame.readUInt16BE(12) === EthType.vlan ? 4 : 0);
  const bytes = frame.length + pushedBytes;
  if (bytes > longest)
    throw new Inconclusive(`A frame has ${bytes} bytes, and the rig carries at most ${longest}.`);
}

/** Where the rules may send a frame. A port is listed once for each copy. */
function waysOut({ device, placement }: PatternContext, rules: readonly Rule[]): number[] {
  return rules.flatMap(actionsOf).flatMap((action) => {
    if (action.type === 'experimenter') return [...device.ports, controller];
    if (action.type !== 'output' && action.type !== 'enqueue') return [];
    if (action.port === inPort) return placement.input;
    return [normal, flood, all].some((port) => port === action.port) ? device.ports : action.port;
  });
}

/** A switch may tell of a miss or a spent TTL of its own accord. */
const isByAction = ({ packetIn }: Sighting): boolean => !packetIn || packetIn.reason === 'action';

/** Sends the frame, and once more if nothing came to `awaited`: one lost frame proves nothing. */
async function observe(
  context: PatternContext,
  frame: Buffer,
  awaited: number,
  expected?: Buffer,
): Promise<Sighting[]> {
  const { device, listener, placement, caseLog } = context;
  const isAnswered = (seen: readonly Sighting[]): boolean =>
    seen.some(({ port }) => port === awaited);
  const errand = { channel: device.channel, from: placement.input, frame, expected, isAnswered };
  device.requireMatched([locateHeaders(frame)?.ethType ?? RAW_ETH_TYPE]);
  requireSendable(frame);
  await device.settle();
  let seen: Sighting[] = [];
  const elsewhere: Sighting[] = [];
  let patienceMs = PATIENCE_MS;
  await repeatUntilDecided(caseLog.notes, async () => {
    if (awaited === controller && Number.isFinite(device.packetInCap))
      await sleep(1000 / device.packetInCap);
    seen = await listener.send({ ...errand, patienceMs });
    if (isAnswered(seen)) return true;
    const lastWaitMs = Math.max(patienceMs, LAST_PATIENCE_MS);
    if (!isAnswered(await listener.send({ ...errand, patienceMs: lastWaitMs }))) return true;
    // A frame that went the wrong way was not lost, so another try does not excuse it.
    elsewhere.push(...seen);
    patienceMs *= 3;
    // Lets the second frame come out too, if it was the first that came so late.
    await sleep(patienceMs);
    throw new Disturbed(
      `Of two like frames, the first did not reach ${placeOf(awaited)} in time. Check the cables.`,
    );
  });
  return [...elsewhere, ...seen];
}

function whereabouts(seen: readonly Sighting[]): string {
  const places = seen.map(
    (one) => placeOf(one.port) + (isByAction(one) ? '' : ` (as ${one.packetIn?.reason ?? ''})`),
  );
  return places.length > 0
    ? `it came to ${[...new Set(places)].join(' and ')}`
    : 'it came out nowhere, in two tries';
}

function checkNoStrays(
  { check, prefix }: PatternContext,
  seen: readonly Sighting[],
  allowed: readonly number[],
): boolean {
  const strays = seen.filter((one) => isByAction(one) && !allowed.includes(one.port));
  return check(
    `${prefix}it goes nowhere else`,
    strays.length === 0,
    strays.length > 0 ? whereabouts(strays) : undefined,
  );
}

async function keepFrames(
  { wire, prefix }: PatternContext,
  named: Record<string, Buffer>,
  seen: readonly Sighting[],
): Promise<void> {
  const frames = [
    ...Object.entries(named),
    ...seen.map(({ port, data }) => [placeOf(port), data] as const),
  ].map(([source, data]) => ({
    source,
    data,
    linkType: LINKTYPE_ETHERNET,
    timeNs: 0n,
    wireBytes: data.length,
  }));
  const name = `${prefix.replace(/\W+/g, '-')}frames.pcapng`;
  await wire.keepFile(name, encodePcapng(frames, 'These frames have no times.'));
}

export async function checkArrival(
  context: PatternContext,
  { kind, frame, expected }: ArrivalTest,
): Promise<void> {
  const { check, placement, prefix, rules } = context;
  const awaited = kind === 'egress' ? placement.cabledPort(2) : controller;
  if (kind === 'egress') requireSendable(expected);
  const seen = await observe(context, frame, awaited, expected);
  const copies = seen.filter((one) => one.port === awaited && isByAction(one));
  const [first] = copies;
  const faults = first ? differencesOf(expected, first.data) : [whereabouts(seen)];
  const ways = waysOut(context, rules);
  const groups = rules
    .flatMap(actionsOf)
    .flatMap((one) => (one.type === 'group' ? one.groupId : []));
  const isGroupShared = new Set(groups).size < groups.length;
  const mostCopies = isGroupShared ? Infinity : ways.filter((port) => port === awaited).length;
  if (copies.length > Math.max(1, mostCopies)) faults.push(`it came ${copies.length} times`);
  const rule = `${prefix}the frame comes to ${placeOf(awaited)} as the pattern has it`;
  const isRight = check(rule, faults.length === 0, faults.join('; ') || undefined);
  if (!checkNoStrays(context, seen, [awaited, ...ways]) || !isRight)
    await keepFrames(context, { sent: frame, expected }, seen);
}

/**
 * Below the pattern's flows, one more leads to a port that they do not use. A frame that comes out
 * there has reached the table and matched nothing, which neither silence nor a late counter shows.
 */
export async function checkMiss(
  context: PatternContext,
  { frame, tables }: MissTest,
  isLast: boolean,
): Promise<void> {
  const { device, check, placement, prefix, rules } = context;
  const used = waysOut(context, rules);
  const spare = [...device.ports.slice(1), controller, placement.input].find(
    (port) => !used.includes(port),
  );
  if (spare === undefined)
    throw new Inconclusive(
      'The pattern uses every port, so none is left to show a miss. Cable another.',
    );
  const flows = rules.filter((rule) => rule.type === 'flowMod');
  const catches = tables.map((table) =>
    device.prepareFlow({
      table: placement.table(table),
      priority: MISS_PRIORITY,
      match: table === 0 ? { inPort: placement.input } : {},
      actions: [outputTo(spare === placement.input ? inPort : spare)],
      // A miss drops what earlier tables have written.
      clearActions: flows.some(({ instructions }) =>
        instructions.some(({ type }) => type === 'writeActions'),
      ),
    }),
  );
  await device.require(
    'a flow that shows a table miss',
    ...catches.map((flow) => flowMessage(flow)),
  );
  const seen = await observe(context, frame, spare);
  const isCaught = seen.some((one) => one.port === spare && isByAction(one));
  const rule = `${prefix}the frame misses table ${catches.map(({ table }) => table).join(' or ')}, and so is led to ${placeOf(spare)}`;
  check(rule, isCaught, isCaught ? undefined : whereabouts(seen));
  // On its way to that table it may be sent out lawfully.
  const leadsOn = (one: Rule): boolean =>
    one.type === 'flowMod' && one.instructions.some(({ type }) => type === 'gotoTable');
  const mayUseGroups = rules
    .filter(leadsOn)
    .flatMap(actionsOf)
    .some(({ type }) => type === 'group');
  const earlier = waysOut(
    context,
    rules.filter((one) => leadsOn(one) || (mayUseGroups && one.type === 'groupMod')),
  );
  if (!isCaught || !checkNoStrays(context, seen, [spare, ...earlier]))
    await keepFrames(context, { sent: frame }, seen);
  if (!isLast) for (const flow of catches) await device.deleteFlow(flow);
}
