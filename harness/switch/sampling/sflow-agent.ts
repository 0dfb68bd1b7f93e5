// An sFlow version 5 agent that samples at ingress. A port's ifIndex is its OpenFlow number.
import { encodeSflow } from '../../packet/sflow/datagram.js';
import {
  type FlowSample,
  HEADER_PROTOCOL_ETHERNET,
  type InterfaceCounters,
  OutputKind,
  type Reference,
  type SflowSample,
  UNKNOWN_COUNT,
} from '../../packet/sflow/samples.js';
import type { Packet } from '../frames/packet.js';
import type { Port } from '../port.js';
import type { Picker, SampledSwitch } from './export-parts.js';
import type { Outlet } from './outlet.js';

export interface AgentSettings {
  /** One frame in this many, on average. 0 takes none. */
  period: number;
  /** 0 sends no counters. */
  pollingSeconds: number;
  headerBytes: number;
  /** Default: all. */
  ports?: readonly number[];
  /** Send samples in their expanded form. */
  isExpanded?: boolean;
  /** Say of every frame that its output port is unknown, as some hardware does. */
  hidesOutputPort?: boolean;
}

export const AGENT_RANGES = {
  period: { min: 1, max: 2 ** 24 },
  pollingSeconds: { min: 1, max: 86_400 },
  headerBytes: { min: 18, max: 512 },
};

/** A data source. Its counts run on when the agent's settings change. */
interface Source {
  pool: number;
  flowSequence: number;
  counterSequence: number;
}

interface Session {
  settings: AgentSettings;
  outlet: Outlet;
  pickers: Map<number, Picker>;
  nextPollAtMs: number;
}

const FCS_BYTES = 4;
const MAX_SAMPLE_BYTES_A_DATAGRAM = 1350;
/** No sample is longer, but for the header in it. */
const FIXED_SAMPLE_BYTES = { flow: 80, counters: 140 };
const IF_TYPE_ETHERNET = 6;
const Status = { enabled: 1, up: 2 } as const;

function countersOf(port: Port, nowMs: number): InterfaceCounters {
  const { portNo, rxPackets, rxBytes, rxErrors, txPackets, txBytes, txDropped } =
    port.statistics(nowMs);
  const withFcs = (bytes: bigint, frames: bigint): bigint => bytes + BigInt(FCS_BYTES) * frames;
  const status =
    (port.config.includes('portDown') ? 0 : Status.enabled) | (port.isLive ? Status.up : 0);
  return {
    ifIndex: portNo,
    ifType: IF_TYPE_ETHERNET,
    speed: 0n,
    direction: 0,
    status,
    // The ports do not count frames by their kind of address.
    inOctets: withFcs(rxBytes, rxPackets),
    inUnicast: Number(rxPackets),
    inMulticast: UNKNOWN_COUNT,
    inBroadcast: UNKNOWN_COUNT,
    inDiscards: UNKNOWN_COUNT,
    inErrors: Number(rxErrors),
    inUnknownProtocols: UNKNOWN_COUNT,
    outOctets: withFcs(txBytes, txPackets),
    outUnicast: Number(txPackets),
    outMulticast: UNKNOWN_COUNT,
    outBroadcast: UNKNOWN_COUNT,
    outDiscards: Number(txDropped),
    outErrors: UNKNOWN_COUNT,
    promiscuous: 1,
  };
}

function outputOf([first, ...others]: readonly number[]): Reference {
  if (first === undefined) return { kind: 0, value: 0 };
  return others.length === 0
    ? { kind: 0, value: first }
    : { kind: OutputKind.several, value: others.length + 1 };
}

export class SflowAgent {
  private session: Session | undefined;
  private change: { atMs: number; session: Session | undefined } | undefined;
  private readonly sources = new Map<number, Source>();
  private queue: SflowSample[] = [];
  private queuedBytes = 0;
  private sequence = 0;
  /** Where the frame that is being sampled has gone. */
  private outputs: number[] | undefined;

  constructor(private readonly datapath: SampledSwitch) {}

  /** Starts the agent, or changes it. It closes the outlet when it is done with it. */
  start(settings: AgentSettings, outlet: Outlet): void {
    const { parts, ports } = this.datapath;
    const sampled = settings.ports ?? [...ports.keys()];
    const pickerFor = (): Picker =>
      settings.period > 0 ? parts.newPicker(settings.period) : (): number => 0;
    const pickers = new Map(sampled.map((portNo) => [portNo, pickerFor()]));
    this.changeTo({ settings, outlet, pickers, nextPollAtMs: 0 });
  }

  stop(): void {
    this.changeTo(undefined);
  }

  /** Has `forward` send a frame from the wire on its way, and perhaps samples it. */
  watch(packet: Packet, forward: () => void): void {
    const { session } = this;
    const pick = session?.pickers.get(packet.inPort);
    if (pick) this.sourceAt(packet.inPort).pool++;
    const copies = pick?.(packet) ?? 0;
    if (!session || copies === 0) {
      forward();
      return;
    }
    const { period, headerBytes, isExpanded = false, hidesOutputPort } = session.settings;
    const source = this.sourceAt(packet.inPort);
    const input = { kind: 0, value: packet.inPort };
    const header = {
      protocol: HEADER_PROTOCOL_ETHERNET,
      frameBytes: packet.data.length + FCS_BYTES,
      strippedBytes: FCS_BYTES,
      bytes: Buffer.from(packet.data.subarray(0, headerBytes)),
    };
    this.outputs = [];
    forward();
    const output = outputOf(hidesOutputPort ? [] : this.outputs);
    this.outputs = undefined;
    for (let copy = 0; copy < copies; copy++) {
      const sample: FlowSample = {
        type: 'flow',
        isExpanded,
        sequence: ++source.flowSequence,
        source: input,
        period,
        pool: source.pool,
        drops: 0,
        input,
        output,
        header,
      };
      const reported = this.datapath.parts.reportFlowSample(sample);
      if (reported) this.enqueue(reported, FIXED_SAMPLE_BYTES.flow + header.bytes.length);
    }
  }

  noteOutput(portNo: number): void {
    this.outputs?.push(portNo);
  }

  /** Sends what has gathered. To be called many times a second. */
  tick(): void {
    const nowMs = this.datapath.nowMs();
    if (this.change && this.change.atMs <= nowMs) {
      this.flush();
      this.session?.outlet.close();
      this.session = this.change.session;
      this.change = undefined;
    }
    const { session } = this;
    if (session && session.settings.pollingSeconds > 0 && session.nextPollAtMs <= nowMs) {
      session.nextPollAtMs = nowMs + 1000 * session.settings.pollingSeconds;
      for (const portNo of session.pickers.keys()) this.poll(portNo, session.settings, nowMs);
    }
    this.flush();
  }

  private changeTo(session: Session | undefined): void {
    const delayMs = this.session ? this.datapath.parts.sflowChangeDelayMs : 0;
    this.change?.session?.outlet.close();
    this.change = { atMs: this.datapath.nowMs() + delayMs, session };
    this.tick();
  }

  private sourceAt(portNo: number): Source {
    const source = this.sources.get(portNo) ?? { pool: 0, flowSequence: 0, counterSequence: 0 };
    this.sources.set(portNo, source);
    return source;
  }

  private poll(portNo: number, { isExpanded = false }: AgentSettings, nowMs: number): void {
    const { id, parts, ports } = this.datapath;
    const port = ports.get(portNo);
    if (!port) return;
    const sample: SflowSample = {
      type: 'counters',
      isExpanded,
      source: { kind: 0, value: portNo },
      sequence: ++this.sourceAt(portNo).counterSequence,
      counters: parts.reportInterfaceCounters(countersOf(port, nowMs)),
      openflowPort: { datapathId: id, port: portNo },
    };
    this.enqueue(sample, FIXED_SAMPLE_BYTES.counters);
  }

  private enqueue(sample: SflowSample, bytes: number): void {
    if (this.queuedBytes + bytes > MAX_SAMPLE_BYTES_A_DATAGRAM) this.flush();
    this.queue.push(sample);
    this.queuedBytes += bytes;
  }

  private flush(): void {
    if (!this.session || this.queue.length === 0) return;
    const { outlet } = this.session;
    outlet.send(
      encodeSflow({
        agent: outlet.localAddress,
        subAgentId: 0,
        sequence: ++this.sequence,
        uptimeMs: this.datapath.nowMs(),
        samples: this.queue,
      }),
    );
    this.queue = [];
    this.queuedBytes = 0;
  }
}
