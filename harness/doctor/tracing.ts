// Which port each interface leads to, found with frames that enter and leave by the cables.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel } from '../openflow/channel.js';
import { matchedValue } from '../openflow/match.js';
import { flowMessage, type FlowSpec, outputTo, toController } from '../openflow/rules.js';
import type { MessageOf } from '../openflow/v13/messages.js';
import { isSpanningTree } from '../packet/control-protocols.js';
import { readTag } from '../packet/tag.js';
import { RIG_COOKIE } from '../session/cookies.js';
import { findTableLimits, matchOfRigFrame, type TableLimits } from '../session/table-limits.js';
import { RigError } from '../system/errors.js';
import { pollUntil } from '../system/waiting.js';
import { signalFrame, witnessFrame } from '../traffic/cable.js';
import { overhearProtocols, SPANNING_TREE_MS } from '../traffic/chatter.js';
import { Prober } from '../traffic/prober.js';

export interface Trace {
  interface: string;
  /** The port at which the switch saw its frames come in. */
  entersAt?: number;
  /** The ports whose output reached it. */
  hears: number[];
  /** Interfaces that got its frames, though no flow sends them there. */
  leaksTo: string[];
}

export interface TracingOptions {
  channel: Channel;
  table: number;
  /** The only interfaces on which anything is sent. */
  interfaces: readonly string[];
  /** The ports that the topology lists. */
  ports: readonly number[];
}

/** Above any flow of the switch's owner, which may stay: these match only the probes' addresses. */
const PRIORITY = 0xffff;
const TO_CONTROLLER = signalFrame(1);
/** Two rounds of 64 interfaces in a second stay near HP's 100 packet-ins a second. */
const ROUND_MS = { least: 150, anInterface: 10 };
/** A slow first flow or a busy host may hold frames back, so later rounds are longer. */
const LATER_ROUNDS = [1, 2, 4, 8, 8];
/** A switch sends no frame back out of the port where it came in, so one sender is not enough. */
const SENDERS = 3;

async function install(
  { channel, table }: TracingOptions,
  flows: readonly FlowSpec[],
): Promise<string | undefined> {
  const messages = flows.map((flow) =>
    flowMessage({ table, priority: PRIORITY, cookie: RIG_COOKIE, ...flow }),
  );
  return (await channel.attempt(messages)).find(Boolean)?.error;
}

async function leadOut(
  options: TracingOptions,
  limits: TableLimits,
  ports: readonly number[],
): Promise<void> {
  const error = await install(
    options,
    ports.map((port) => ({
      match: matchOfRigFrame(witnessFrame(port), limits),
      actions: [outputTo(port)],
    })),
  );
  if (error === undefined) return;
  throw new RigError(
    `The switch refused a flow in table ${options.table} with ${error}. ` +
      'If it keeps flows in another table, name that in the topology under deviations.tables.',
  );
}

/** The prober numbers the interfaces by their place in the list. */
async function round(
  options: TracingOptions,
  prober: Prober,
  exits: readonly number[],
  earlier: readonly Trace[],
  slowness: number,
): Promise<Trace[]> {
  const { channel, interfaces } = options;
  const entries = new Map<number, number>();
  const onPacketIn = ({ data, match }: MessageOf<'packetIn'>): void => {
    const [tag, port] = [readTag(data), matchedValue(match, 'inPort')];
    if (tag?.nonce === prober.nonce && port !== undefined) entries.set(tag.sequence, Number(port));
  };
  channel.on('packetIn', onPacketIn);
  const punts = interfaces.map((_, from) => prober.send(from, TO_CONTROLLER));
  const reaching = earlier.flatMap(({ entersAt }, from) => (entersAt === undefined ? [] : [from]));
  const senders = [...new Set([...reaching, ...interfaces.keys()])].slice(0, SENDERS);
  const outputs = exits.map((port) => ({
    port,
    probes: senders.map((from) => prober.send(from, { ...witnessFrame(port), bytes: 1514 })),
  }));
  await sleep(ROUND_MS.least * slowness + ROUND_MS.anInterface * interfaces.length);
  await channel.barrier();
  channel.off('packetIn', onPacketIn);
  return interfaces.map((name, index) => ({
    interface: name,
    entersAt: entries.get(punts[index]?.sequence ?? -1),
    hears: outputs.flatMap(({ port, probes }) =>
      probes.some(({ arrivals }) => arrivals.some((arrival) => arrival.port === index))
        ? [port]
        : [],
    ),
    leaksTo: interfaces.filter((_, other) =>
      punts[index]?.arrivals.some(({ port }) => port === other),
    ),
  }));
}

/** Its flows carry the rig's cookie, and are the caller's to remove. */
export async function traceCables(options: TracingOptions): Promise<Trace[]> {
  const exits = [...options.ports];
  const [somePort = 1] = exits;
  const limits = await findTableLimits(options.channel, options.table, somePort);
  await leadOut(options, limits, exits);
  const match = matchOfRigFrame(TO_CONTROLLER, limits);
  // Without packet-ins, the listed ports are still told apart by what comes out of them.
  if ((await install(options, [{ match, actions: [toController()] }])) !== undefined)
    await install(options, [{ match }]);
  const cables = options.interfaces.map((name, port) => ({ port, interface: name }));
  const prober = await Prober.start(cables);
  const isSettled = ({ entersAt, hears, leaksTo }: Trace): boolean =>
    entersAt !== undefined &&
    leaksTo.length === 0 &&
    (options.interfaces.length === 1 || `${entersAt}` === hears.join());
  const gaps = (traces: readonly Trace[]): number =>
    traces.reduce(
      (sum, { entersAt, hears, leaksTo }) =>
        sum + Number(entersAt === undefined) + Math.abs(hears.length - 1) + leaksTo.length,
      0,
    );
  try {
    let best = await round(options, prober, exits, [], 1);
    const isSilent = ({ entersAt, hears }: Trace): boolean =>
      entersAt === undefined && hears.length === 0;
    if (best.some(isSilent) && (await overhearProtocols(cables)).some(isSpanningTree)) {
      const forwards = async (): Promise<boolean> => {
        best = await round(options, prober, exits, best, 1);
        return !best.some(isSilent);
      };
      await pollUntil(forwards, SPANNING_TREE_MS, 1000);
    }
    for (const slowness of LATER_ROUNDS) {
      if (best.every(isSettled)) break;
      const unlisted = new Set(
        best.flatMap(({ entersAt }) =>
          entersAt === undefined || exits.includes(entersAt) ? [] : [entersAt],
        ),
      );
      exits.push(...unlisted);
      await leadOut(options, limits, [...unlisted]);
      const next = await round(options, prober, exits, best, slowness);
      // One stall of this host must not undo what an earlier round has shown.
      if (gaps(next) <= gaps(best)) best = next;
    }
    return best;
  } finally {
    await prober.stop();
  }
}
