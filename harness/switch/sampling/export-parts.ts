// The decisions of the sFlow agent and the IPFIX exporter that a fault or a variant may replace.
import type { ElementName } from '../../packet/ipfix/elements.js';
import type { FlowSample, InterfaceCounters } from '../../packet/sflow/samples.js';
import type { Packet } from '../frames/packet.js';
import type { Port } from '../port.js';

/** Gives how many samples to make of a frame. */
export type Picker = (packet: Packet) => number;

/** A record's values. Those that the frame does not have are left out. */
export type IpfixReport = Partial<Record<ElementName, bigint>>;

export interface ExportParts {
  newPicker: (period: number) => Picker;
  /** How long a running agent goes on as before, after it was changed or stopped. */
  sflowChangeDelayMs: number;
  reportFlowSample: (sample: FlowSample) => FlowSample | undefined;
  reportInterfaceCounters: (counters: InterfaceCounters) => InterfaceCounters;
  reportIpfix: (report: IpfixReport) => IpfixReport;
}

/** What an exporter needs of the switch. */
export interface SampledSwitch {
  id: bigint;
  parts: ExportParts;
  ports: ReadonlyMap<number, Port>;
  nowMs: () => number;
}

export const exportParts: ExportParts = {
  newPicker: (period) => () => (Math.random() * period < 1 ? 1 : 0),
  sflowChangeDelayMs: 0,
  reportFlowSample: (sample) => sample,
  reportInterfaceCounters: (counters) => counters,
  reportIpfix: (report) => report,
};
