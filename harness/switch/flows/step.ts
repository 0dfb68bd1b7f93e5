import type { FieldName } from '../../openflow/fields.js';
import type { NiciraAction } from '../../openflow/nicira/actions.js';
import type { Action } from '../../openflow/v13/actions.js';
import type { FlowMod } from '../../openflow/v13/flows.js';
import type { Packet, Step } from '../frames/packet.js';
import type { Port } from '../port.js';
import type { IpfixExporter } from '../sampling/ipfix-exporter.js';
import type { Criteria } from './criteria.js';

export interface ActionParts {
  hasOutputToTable: boolean;
  hasNiciraAction: (type: NiciraAction['type']) => boolean;
  setField: (packet: Packet, field: FieldName, value: bigint) => void;
}

/** What actions need of the switch. */
export interface ActionTarget {
  parts: ActionParts;
  ports: ReadonlyMap<number, Port>;
  flows: { tables: readonly object[] };
  groups: { has(groupId: number): boolean; run(groupId: number, packet: Packet): void };
  meters: { requireUsable(meterId: number): void };
  ipfix: Pick<IpfixExporter, 'compile'>;
  takeOutput(packet: Packet, portNo: number): void;
  /** Tells whether the packet goes on. */
  resubmit(packet: Packet, tableId: number): boolean;
  learn(lesson: FlowMod): void;
  sendToController(packet: Packet, reason: 'invalidTtl'): void;
}

export interface ActionScope {
  datapath: ActionTarget;
  /** The match of the flow that holds the actions. A group and a packet-out have none. */
  criteria?: Criteria;
  isPacketOut?: boolean;
  /** Takes over the actions that mean something else in the controller's version. */
  compileOwn?: (action: Action) => Step['take'] | undefined;
}

export function goingOn(change: (packet: Packet) => void): Step['take'] {
  return (packet): undefined => {
    change(packet);
  };
}
