// Flow and counter samples of sFlow version 5, plain and expanded.
import type { DatagramReader } from '../datagram-reader.js';
import {
  hyper,
  opaque,
  readTagged,
  struct,
  type Tagged,
  type ValueOf,
  word,
  writeTagged,
  type Xdr,
} from './xdr.js';

/** A data source, or an interface. Of kind 0, the value is an ifIndex. */
export interface Reference {
  kind: number;
  value: number;
}

/** The ifIndex of a frame that entered or left by no interface, but within the device. */
export const INTERNAL_INTERFACE = 0x3fffffff;
/** The kinds of output that name no interface. */
export const OutputKind = { discarded: 1, several: 2 } as const;
export const HEADER_PROTOCOL_ETHERNET = 1;
/** All ones, in a counter that the agent does not keep. */
export const UNKNOWN_COUNT = 0xffffffff;

function packed(valueBits: number): Xdr<Reference> {
  return {
    read(reader): Reference {
      const bits = word.read(reader);
      return { kind: bits >>> valueBits, value: bits % 2 ** valueBits };
    },
    write: ({ kind, value }) => word.write(kind * 2 ** valueBits + value),
  };
}

const expanded: Xdr<Reference> = struct({ kind: word, value: word });

const flowCounts = { period: word, pool: word, drops: word };
const plainFlow = struct({
  sequence: word,
  source: packed(24),
  ...flowCounts,
  input: packed(30),
  output: packed(30),
});
const expandedFlow = struct({
  sequence: word,
  source: expanded,
  ...flowCounts,
  input: expanded,
  output: expanded,
});
const plainCounters = struct({ sequence: word, source: packed(24) });
const expandedCounters = struct({ sequence: word, source: expanded });

/** `frameBytes` counts the FCS, and `strippedBytes` what was taken off before `bytes` was cut. */
const sampledHeader = struct({
  protocol: word,
  frameBytes: word,
  strippedBytes: word,
  bytes: opaque,
});

const interfaceCounters = struct({
  ifIndex: word,
  ifType: word,
  speed: hyper,
  direction: word,
  status: word,
  inOctets: hyper,
  inUnicast: word,
  inMulticast: word,
  inBroadcast: word,
  inDiscards: word,
  inErrors: word,
  inUnknownProtocols: word,
  outOctets: hyper,
  outUnicast: word,
  outMulticast: word,
  outBroadcast: word,
  outDiscards: word,
  outErrors: word,
  promiscuous: word,
});

/** From "sFlow OpenFlow Structures". */
const openflowPort = struct({ datapathId: hyper, port: word });

const SampleFormat = { flow: 1, counters: 2, expandedFlow: 3, expandedCounters: 4 } as const;
const RecordFormat = { sampledHeader: 1, interfaceCounters: 1, openflowPort: 1004 } as const;

export type InterfaceCounters = ValueOf<typeof interfaceCounters>;

export interface FlowSample extends ValueOf<typeof plainFlow> {
  type: 'flow';
  isExpanded: boolean;
  header?: ValueOf<typeof sampledHeader>;
}

export interface CounterSample extends ValueOf<typeof plainCounters> {
  type: 'counters';
  isExpanded: boolean;
  counters?: InterfaceCounters;
  openflowPort?: ValueOf<typeof openflowPort>;
}

export type SflowSample = FlowSample | CounterSample;

/** Reads the first record of a format. Records of formats that nobody asks for are skipped. */
function recordsOf(reader: DatagramReader): <T>(format: number, layout: Xdr<T>) => T | undefined {
  const records = readTagged(reader);
  return (format, layout) => {
    const record = records.find((one) => one.format === format);
    return record && layout.read(record.body);
  };
}

/** Gives nothing for a format that it does not know, such as a vendor's. */
export function readSample({ format, body }: Tagged<DatagramReader>): SflowSample | undefined {
  const isExpanded = format >= SampleFormat.expandedFlow;
  if (format === SampleFormat.flow || format === SampleFormat.expandedFlow) {
    const start = (isExpanded ? expandedFlow : plainFlow).read(body);
    const header = recordsOf(body)(RecordFormat.sampledHeader, sampledHeader);
    return { type: 'flow', isExpanded, ...start, header };
  }
  if (format !== SampleFormat.counters && format !== SampleFormat.expandedCounters)
    return undefined;
  const start = (isExpanded ? expandedCounters : plainCounters).read(body);
  const record = recordsOf(body);
  return {
    type: 'counters',
    isExpanded,
    ...start,
    counters: record(RecordFormat.interfaceCounters, interfaceCounters),
    openflowPort: record(RecordFormat.openflowPort, openflowPort),
  };
}

function recordIfAny<T>(format: number, layout: Xdr<T>, value: T | undefined): Tagged<Buffer>[] {
  return value === undefined ? [] : [{ format, body: layout.write(value) }];
}

export function writeSample(sample: SflowSample): Tagged<Buffer> {
  const { isExpanded } = sample;
  if (sample.type === 'flow') {
    return {
      format: isExpanded ? SampleFormat.expandedFlow : SampleFormat.flow,
      body: Buffer.concat([
        (isExpanded ? expandedFlow : plainFlow).write(sample),
        writeTagged(recordIfAny(RecordFormat.sampledHeader, sampledHeader, sample.header)),
      ]),
    };
  }
  return {
    format: isExpanded ? SampleFormat.expandedCounters : SampleFormat.counters,
    body: Buffer.concat([
      (isExpanded ? expandedCounters : plainCounters).write(sample),
      writeTagged([
        ...recordIfAny(RecordFormat.interfaceCounters, interfaceCounters, sample.counters),
        ...recordIfAny(RecordFormat.openflowPort, openflowPort, sample.openflowPort),
      ]),
    ]),
  };
}
