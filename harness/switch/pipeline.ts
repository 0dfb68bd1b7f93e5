// "Pipeline Processing": a packet's way through the flow tables.
import type { Extension } from './control/extension.js';
import { asActionSet, takeSteps } from './flows/actions.js';
import type { TableHost } from './flows/flow-tables.js';
import type { Flow } from './flows/flow.js';
import type { Timers } from './flows/timers.js';
import type { Packet, Step } from './frames/packet.js';
import type { MeterTable } from './meters/meter-table.js';

export interface PipelineParts {
  entersTable: (packet: Packet, tableId: number) => boolean;
  noteMatch: (timers: Timers, nowMs: number) => void;
  countMatch: (flow: Flow, packet: Packet, isPassedByMeter: boolean) => void;
  /** How many of a flow's applied actions run before its meter. */
  stepsBeforeMeter: (applied: readonly Step[]) => number;
}

interface Pipeline extends TableHost<PipelineParts> {
  meters: MeterTable;
  extensions: readonly Extension[];
  reportMiss(packet: Packet): void;
}

/** Tells whether the packet goes on. */
function obey({ meters, parts, extensions }: Pipeline, flow: Flow, packet: Packet): boolean {
  const { meterId, applied, clearsActions, written, metadata } = flow.program;
  parts.noteMatch(flow.timers, packet.atMs);
  for (const extension of extensions) extension.onMatch?.(flow, packet);
  packet.isInFlowActions = true;
  const early = meterId === undefined ? 0 : parts.stepsBeforeMeter(applied);
  if (early > 0) takeSteps(applied.slice(0, early), packet);
  const isPassed = meterId === undefined || meters.admits(meterId, packet);
  parts.countMatch(flow, packet, isPassed);
  if (!isPassed || !takeSteps(early > 0 ? applied.slice(early) : applied, packet)) return false;
  if (clearsActions) packet.actionSet = [];
  if (written.length > 0) packet.actionSet = asActionSet([...packet.actionSet, ...written]);
  if (metadata) packet.metadata = (packet.metadata & ~metadata.mask) | metadata.value;
  return true;
}

/** From one table on, for as long as its flows lead to another. */
function walk(
  datapath: Pipeline,
  packet: Packet,
  firstTable: number,
): 'end' | 'firstMiss' | 'miss' | 'drop' {
  let tableId: number | undefined = firstTable;
  while (tableId !== undefined) {
    if (!datapath.parts.entersTable(packet, tableId)) return 'drop';
    const flow: Flow | undefined = datapath.flows.tables[tableId]?.lookUp(packet);
    packet.flow = flow;
    packet.lookupPort = undefined;
    if (!flow) return tableId === datapath.parts.firstTable ? 'firstMiss' : 'miss';
    if (!obey(datapath, flow, packet)) return 'drop';
    tableId = flow.program.nextTable;
  }
  return 'end';
}

export function runPipeline(datapath: Pipeline, packet: Packet): void {
  const outcome = walk(datapath, packet, 0);
  // Only a miss in the first table, which is all that OpenFlow 1.0 sees.
  if (outcome === 'firstMiss') datapath.reportMiss(packet);
  if (outcome !== 'end') return;
  packet.isInFlowActions = false;
  takeSteps(packet.actionSet, packet);
}

/** Nicira's detour through other tables. Tells whether the packet goes on, which it does after a miss. */
export function resubmit(datapath: Pipeline, packet: Packet, tableId: number): boolean {
  const { flow, isInFlowActions } = packet;
  if (!packet.spendWork() || walk(datapath, packet, tableId) === 'drop') return false;
  Object.assign(packet, { flow, isInFlowActions });
  return true;
}
