// Finds sFlow and IPFIX datagrams on any UDP port, and adds up what each exporter sent.
import type { FrameCursor } from '../../../packet/captured-frame.js';
import { MalformedDatagram } from '../../../packet/datagram-reader.js';
import type { Dissector } from '../../../packet/dissector.js';
import { IpProto, UDP_BYTES } from '../../../packet/headers.js';
import { IpfixDecoder } from '../../../packet/ipfix/decoder.js';
import { IPFIX_PORT } from '../../../packet/ipfix/elements.js';
import { VERSION as IPFIX_VERSION } from '../../../packet/ipfix/message.js';
import { decodeSflow, SFLOW_PORT } from '../../../packet/sflow/datagram.js';
import type { CapturePoint } from '../capture-point.js';
import { type Endpoints, endpointsOf } from '../endpoints.js';
import type { Observer } from '../survey.js';

export interface SflowSummary extends Endpoints {
  /** The addresses that the datagrams give as their agent's. */
  agents: string[];
  datagrams: number;
  flowSamples: number;
  counterSamples: number;
  /** One frame in so many is sampled. */
  periods: number[];
  /** Cut by the snap length or by fragmentation, malformed, or of another version. */
  unread: number;
}

export interface IpfixSummary extends Endpoints {
  domains: number[];
  messages: number;
  records: number;
  optionsRecords: number;
  setsWithoutTemplate: number;
  unread: number;
}

interface Exporter<Summary> {
  point: CapturePoint;
  summary: Summary;
}

export const MAX_EXPORTERS = 2048;
/** Each may hold some megabytes of templates. The one that was heard longest ago is forgotten. */
const MAX_DECODERS = 64;
const MAX_LISTED = 16;
const SFLOW_VERSION = 5;

function note<T>(list: T[], item: T): void {
  if (list.length < MAX_LISTED && !list.includes(item)) list.push(item);
}

function unlessMalformed<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch (error) {
    if (error instanceof MalformedDatagram) return undefined;
    throw error;
  }
}

export class SampleFinder implements Observer {
  /** There were more exporters than are followed. */
  isPartial = false;
  private readonly sflow = new Map<string, Exporter<SflowSummary>>();
  private readonly ipfix = new Map<string, Exporter<IpfixSummary>>();
  private readonly decoders = new Map<string, IpfixDecoder>();

  see(cursor: FrameCursor, packet: Dissector, point: CapturePoint): void {
    if (packet.protocol !== IpProto.udp || !packet.hasTransport(cursor, UDP_BYTES)) return;
    const { view } = cursor;
    const start = packet.transport + UDP_BYTES;
    const length = view.getUint16(packet.transport + 4) - UDP_BYTES;
    const end = Math.min(cursor.end, packet.packetEnd, start + length);
    const port = view.getUint16(packet.transport + 2);
    const hasStart = start + 8 <= end;
    const opening = hasStart ? view.getInt32(start) : 0;
    // The version, and then an address type or the datagram's own length.
    const isSflow = opening === SFLOW_VERSION && view.getUint32(start + 4) <= 2;
    const isIpfix = opening >> 16 === IPFIX_VERSION && (opening & 0xffff) === length;
    if (!isSflow && !isIpfix && port !== SFLOW_PORT && port !== IPFIX_PORT) return;

    const endpoints = endpointsOf(cursor, packet);
    const key = `${point.id} ${endpoints.from} ${endpoints.to}`;
    const bytes = cursor.bytes.subarray(start, end);
    if (isSflow || (!isIpfix && port === SFLOW_PORT))
      this.addSflow(key, { point, summary: endpoints }, bytes, port === SFLOW_PORT);
    else this.addIpfix(key, { point, summary: endpoints }, bytes, port === IPFIX_PORT);
  }

  summariesAt(point: CapturePoint): { sflow: SflowSummary[]; ipfix: IpfixSummary[] } {
    const here = <T>(exporters: Map<string, Exporter<T>>): T[] =>
      [...exporters.values()].filter((one) => one.point === point).map((one) => one.summary);
    return { sflow: here(this.sflow), ipfix: here(this.ipfix) };
  }

  private addSflow(key: string, at: Exporter<Endpoints>, bytes: Buffer, isSure: boolean): void {
    const datagram = unlessMalformed(() => decodeSflow(bytes));
    const counts = { datagrams: 0, flowSamples: 0, counterSamples: 0, unread: 0 };
    const fresh = { ...at, summary: { ...at.summary, agents: [], periods: [], ...counts } };
    const summary = this.summaryOf(this.sflow, key, fresh, isSure || !!datagram?.samples.length);
    if (!summary) return;
    if (!datagram) {
      summary.unread++;
      return;
    }
    summary.datagrams++;
    note(summary.agents, datagram.agent);
    for (const sample of datagram.samples) {
      summary[sample.type === 'flow' ? 'flowSamples' : 'counterSamples']++;
      if (sample.type === 'flow') note(summary.periods, sample.period);
    }
  }

  private addIpfix(key: string, at: Exporter<Endpoints>, bytes: Buffer, isSure: boolean): void {
    const decoder = this.decoders.get(key) ?? new IpfixDecoder();
    const message = unlessMalformed(() => decoder.decode(bytes));
    const counts = {
      messages: 0,
      records: 0,
      optionsRecords: 0,
      setsWithoutTemplate: 0,
      unread: 0,
    };
    const fresh = { ...at, summary: { ...at.summary, domains: [], ...counts } };
    const summary = this.summaryOf(this.ipfix, key, fresh, isSure || message !== undefined);
    if (!summary) return;
    if (!message) {
      summary.unread++;
      return;
    }
    this.decoders.delete(key);
    const [stalest = key] = this.decoders.set(key, decoder).keys();
    if (this.decoders.size > MAX_DECODERS) this.decoders.delete(stalest);
    summary.messages++;
    summary.setsWithoutTemplate += message.unreadSets;
    note(summary.domains, message.domainId);
    for (const { isOptions } of message.records)
      summary[isOptions ? 'optionsRecords' : 'records']++;
  }

  /** An exporter on an unusual port is believed only once a datagram of its has been read. */
  private summaryOf<T>(
    exporters: Map<string, Exporter<T>>,
    key: string,
    fresh: NoInfer<Exporter<T>>,
    isBelieved: boolean,
  ): T | undefined {
    if (isBelieved && !exporters.has(key)) {
      if (exporters.size < MAX_EXPORTERS) exporters.set(key, fresh);
      else this.isPartial = true;
    }
    return exporters.get(key)?.summary;
  }
}
