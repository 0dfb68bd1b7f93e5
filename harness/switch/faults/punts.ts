// What breaks punt protection: wrong learning, and wrong parts of the pipelines around it.
import type { FlowMod } from '../../openflow/v13/flows.js';
import { ETHERNET_BYTES, IPV4_BYTES } from '../../packet/headers.js';
import type { Parts } from '../datapath.js';
import type { Flow } from '../flows/flow.js';
import { type Quirk, quirk } from '../parts.js';

const RETURN_AFTER_MS = 300;
const QUIET_MS = 5000;
/** Up to the transport's ports. */
const HEADER_BYTES = ETHERNET_BYTES + IPV4_BYTES + 4;

/** Once for each flow that a frame taught. */
function returning(usual: Parts): Partial<Parts> {
  const taught = new Map<Flow, { lesson: FlowMod; seenAtMs?: number }>();
  return {
    learn(tables, lesson): Flow | undefined {
      const flow = usual.learn(tables, lesson);
      if (flow) taught.set(flow, { lesson });
      return flow;
    },
    sweep(tables, nowMs): void {
      usual.sweep(tables, nowMs);
      for (const [flow, memory] of taught) {
        if (tables.holds(flow)) continue;
        memory.seenAtMs ??= nowMs;
        if (nowMs < memory.seenAtMs + RETURN_AFTER_MS) continue;
        taught.delete(flow);
        usual.learn(tables, memory.lesson);
      }
    },
  };
}

function withoutRepeats(usual: Parts): Partial<Parts> {
  const sentAtMs = new Map<string, number>();
  return {
    admitsPacketIn(packet): boolean {
      for (const [headers, atMs] of sentAtMs) {
        if (packet.atMs < atMs + QUIET_MS) break;
        sentAtMs.delete(headers);
      }
      const headers = packet.data.toString('hex', 0, HEADER_BYTES);
      if (sentAtMs.has(headers)) return false;
      sentAtMs.set(headers, packet.atMs);
      return usual.admitsPacketIn(packet);
    },
  };
}

export const puntFaults: readonly Quirk[] = [
  quirk('learn-ignored', 'The learn action is accepted, and adds no flow', () => ({
    learn: () => undefined,
  })),
  quirk(
    'learn-omits-metadata',
    'The learnt match leaves out the VPN or ELAN id, so one tenant silences another',
    (usual) => ({
      learn: (tables, lesson) =>
        usual.learn(tables, {
          ...lesson,
          match: lesson.match.filter(({ field }) => field !== 'metadata'),
        }),
    }),
  ),
  quirk('learnt-flow-returns', 'A learnt flow comes back 0.3 s after its removal', returning),
  quirk('resubmit-never-returns', 'The actions behind a resubmit are not run', (usual) => ({
    resubmit(datapath, packet, tableId): boolean {
      usual.resubmit(datapath, packet, tableId);
      return false;
    },
  })),
  quirk('metadata-unmatched', 'A table sees zero for the metadata that was written', (usual) => ({
    matchedValue: (packet, field) =>
      field === 'metadata' ? 0n : usual.matchedValue(packet, field),
  })),
  quirk(
    'packet-ins-deduplicated',
    'Frames with the same headers give one packet-in every 5 s',
    withoutRepeats,
  ),
];
