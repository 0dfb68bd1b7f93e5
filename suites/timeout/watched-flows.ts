// Flows with timeouts, above a flow that sends their frames another way once they are gone.
import {
  EthType,
  type Flow,
  flowMessage,
  type FlowSpec,
  Inconclusive,
  type LaneFixtures,
  type MatchSpec,
  momentOf,
  numberedFlow,
  outputTo,
  ReservedPort,
  type Stream,
  type TimeBounds,
  type Trial,
} from 'switchproof';
import {
  agesOf,
  type FlowAge,
  type FlowProbe,
  livesOnWire,
  probesOnWire,
  required,
} from 'switchproof/kit';

const SPECIFICATION = 'OpenFlow Switch Specification 1.0 and 1.3';
export const FLOW_REMOVAL = `${SPECIFICATION}, "Flow Removal"`;
export const FLOW_MOD = `${SPECIFICATION}, "Flow Table Modification Messages"`;
export const FLOW_REMOVED = `${SPECIFICATION}, "Flow Removed Message"`;

export interface Timeout {
  kind: 'hard' | 'idle';
  seconds: number;
}

export interface Pace {
  pktps: number;
  frames: number;
  startSeconds?: number;
}

const FIRST_UDP_PORT = 40_000;
const BENEATH = 100;
/** A timer starts before its barrier is answered, so a short batch pins the start down. */
const BATCH = { mostFlows: 10, seconds: 0.01 };
const MOST_BATCHES_UNDER_WAY = 16;
/** Barriers, and waiting for them, cost some of the switch's own pace. */
const SHARE_OF_PACE = 0.8;
const PROBES_PER_SECOND = 200;
/** Covers the time between the start of a script and that of the streams. */
const MARGIN_SECONDS = 0.3;

export function settingsOf({ kind, seconds }: Timeout): FlowSpec {
  return { [`${kind}TimeoutSeconds`]: seconds };
}

/** From the first of the moments to the last. */
export function spanOf(moments: readonly TimeBounds[]): TimeBounds {
  return {
    low: required(moments[0], 'A moment').low,
    high: required(moments.at(-1), 'A moment').high,
  };
}

/** How long to watch before a flow with this timeout has gone, or is surely late. */
export function watchSeconds({ timing, lane }: LaneFixtures, seconds: number): number {
  return timing.limits(seconds).max + MARGIN_SECONDS * lane.stretch;
}

/** How long the switch may take to add so many flows, or all those of a round. */
export function installSeconds({ lane }: LaneFixtures, flows: number = lane.mostFlows): number {
  const { table } = lane;
  return table ? flows / (SHARE_OF_PACE * table.flowModsPerSecond) + table.roundTripSeconds : 0;
}

/** Dense enough to time one flow. */
export function steadily(seconds: number, startSeconds = 0): Pace {
  const frames = Math.round((seconds - startSeconds) * PROBES_PER_SECOND);
  return { pktps: PROBES_PER_SECOND, frames, startSeconds };
}

export class WatchedFlows {
  readonly flows: readonly Flow[];
  private readonly source: string;
  private readonly ports: { from: number; alive: number; gone: number };
  private readonly match: MatchSpec;

  private constructor(
    private readonly fixtures: LaneFixtures,
    settings: readonly FlowSpec[],
  ) {
    const { device, lane } = fixtures;
    const [from, alive, gone = from] = device.ports;
    this.ports = { from, alive, gone };
    this.source = `198.18.${lane.number}.1`;
    this.match = { inPort: from, ethType: EthType.ipv4, ipv4Src: this.source };
    this.flows = settings.map((own, index) =>
      device.prepareFlow({
        match: { ...this.match, ...numberedFlow(index).match },
        actions: [outputTo(alive)],
        ...own,
      }),
    );
  }

  /** One flow for each of `settings`. They are not added yet, since that starts their timers. */
  static async prepare(
    fixtures: LaneFixtures,
    settings: readonly FlowSpec[],
  ): Promise<WatchedFlows> {
    fixtures.lane.claimFlows(settings.length + 1);
    const watched = new WatchedFlows(fixtures, settings);
    const { from, gone } = watched.ports;
    const actions = [outputTo(gone === from ? ReservedPort.inPort : gone)];
    const { device } = fixtures;
    const beneath = device.prepareFlow({ priority: BENEATH, match: watched.match, actions });
    // The way back is the rig's need, so a switch that lacks it has not failed at timeouts.
    if (gone === from && (await device.attempt(flowMessage(beneath))) === 'OFPBAC_BAD_OUT_PORT')
      throw new Inconclusive(
        'The switch does not send a frame back out of its own port (OFPP_IN_PORT). Cable a third port.',
      );
    await device.addFlow(beneath);
    return watched;
  }

  get first(): Flow {
    const [flow] = this.flows;
    if (!flow) throw new RangeError('No flow is watched');
    return flow;
  }

  /** Sends a flow-mod for each flow, and tells when the switch carried out each. */
  async send(
    command: 'add' | 'modifyStrict' = 'add',
    changes: FlowSpec = {},
  ): Promise<TimeBounds[]> {
    const { device, lane } = this.fixtures;
    const { flowModsPerSecond = Infinity, roundTripSeconds = 0 } = lane.table ?? {};
    const size = Math.max(
      1,
      Math.min(BATCH.mostFlows, Math.floor(BATCH.seconds * flowModsPerSecond)),
    );
    // As many as keep a distant switch at work, and no more, or they would wait in its queue.
    const batchesATrip = lane.table ? Math.floor((roundTripSeconds * flowModsPerSecond) / size) : 0;
    const moments: TimeBounds[] = [];
    let next = 0;
    const sendInTurn = async (): Promise<void> => {
      while (next < this.flows.length) {
        const start = next;
        next += size;
        const batch = this.flows
          .slice(start, next)
          .map((flow) => flowMessage({ ...flow, ...changes }, command));
        const moment = await momentOf(() => device.require('a flow with a timeout', ...batch));
        batch.forEach((_, index) => (moments[start + index] = moment));
      }
    };
    const senders = Array.from(
      { length: Math.min(MOST_BATCHES_UNDER_WAY, 1 + batchesATrip) },
      sendInTurn,
    );
    // None may go on adding flows after the case has ended.
    await Promise.allSettled(senders);
    await Promise.all(senders);
    return moments;
  }

  /** A frame for each flow in turn. */
  stream(pace: Pace): Stream {
    const { from, alive, gone } = this.ports;
    const frame = this.flows.map((_, index) => ({
      ...numberedFlow(index).frame,
      bytes: 64,
      ipSrc: this.source,
      destinationPort: FIRST_UDP_PORT + index,
    }));
    return { from, to: [alive, gone], frame, ...pace };
  }

  /** For each flow, its probes in the order of sending. */
  probes(trial: Trial): FlowProbe[][] {
    return probesOnWire(trial, this.probed, this.flows.length);
  }

  /** The ages of a flow whose timer started at `started`, as its probes found it. */
  ages(probes: readonly FlowProbe[], { kind, seconds }: Timeout, started: TimeBounds): FlowAge[] {
    const { timing } = this.fixtures;
    const shortestSeconds = timing.limits(seconds).min;
    const inForceAt = started.high + timing.lateSeconds;
    return agesOf(probes, { kind, started, inForceAt, shortestSeconds });
  }

  /** For each flow, its ages on the wire. */
  lives(trial: Trial, { kind, seconds }: Timeout, started: readonly TimeBounds[]): FlowAge[][] {
    const { timing } = this.fixtures;
    const timer = { kind, started, shortestSeconds: timing.limits(seconds).min };
    const lives = livesOnWire(trial, { ...this.probed, ...timer, lateSeconds: timing.lateSeconds });
    if (lives.some((ages) => ages.length > 0)) return lives;
    trial.requireDelivery();
    throw trial.disturbed('No probe came out while the flow was watched.');
  }

  /** Measures the flows' life on the wire, and draws it. */
  measureLife(trial: Trial, timeout: Timeout, started: readonly TimeBounds[]): FlowAge[][] {
    this.plot(trial, { 'flow-mod': spanOf(started) });
    const lives = this.lives(trial, timeout, started);
    const name = timeout.kind === 'hard' ? 'life' : 'idle time';
    this.fixtures.timing.measureLife(name, trial, lives, timeout.seconds);
    return lives;
  }

  plot(trial: Trial, control: Record<string, TimeBounds> = {}): void {
    const spans = Object.entries(control).map(([label, { low, high }]) => ({
      label,
      from: low,
      to: high,
    }));
    const probes = this.probes(trial).flat();
    const timesOf = (wanted: FlowProbe['outcome']): number[] =>
      probes.filter(({ outcome }) => outcome === wanted).map(({ sentAt }) => sentAt);
    this.fixtures.timing.plot('What became of the probes', trial, [
      ...(spans.length > 0 ? [{ name: 'Control channel', spans }] : []),
      { name: 'Forwarded by the flow', events: timesOf('alive') },
      { name: 'Missed the flow', events: timesOf('gone') },
    ]);
  }

  private get probed(): { firstUdpPort: number; alivePort: number } {
    return { firstUdpPort: FIRST_UDP_PORT, alivePort: this.ports.alive };
  }
}
