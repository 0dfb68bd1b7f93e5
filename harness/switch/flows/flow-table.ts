// One flow table. Entries with the same fields and masks share a hash table, so a look-up costs
// one probe for each such shape, however many entries there are.
import type { FieldName } from '../../openflow/fields.js';
import type { Packet } from '../frames/packet.js';
import type { Criteria } from './criteria.js';
import type { Flow } from './flow.js';

export interface LookUpParts {
  matchedValue: (packet: Packet, field: FieldName) => bigint | undefined;
  isObeyed: (flow: Flow, nowMs: number) => boolean;
}

interface Shape {
  masks: Criteria;
  /** No entry of this shape has a higher priority. */
  ceiling: number;
  /** Highest priority first. */
  byValues: Map<string, Flow[]>;
}

function shapeKey(criteria: Criteria): string {
  return criteria.map(({ field, mask }) => `${field}/${mask}`).join();
}

function valuesKey(criteria: Criteria): string {
  return criteria.map(({ value }) => `${value},`).join('');
}

export class FlowTable {
  readonly flows = new Set<Flow>();
  lookupCount = 0;
  matchedCount = 0;
  private readonly shapes = new Map<string, Shape>();

  constructor(
    readonly id: number,
    private readonly parts: LookUpParts,
  ) {}

  lookUp(packet: Packet): Flow | undefined {
    let best: Flow | undefined;
    for (const shape of this.shapes.values()) {
      if (best && shape.ceiling <= best.priority) continue;
      const flow = this.probe(shape, packet);
      if (flow && (!best || flow.priority > best.priority)) best = flow;
    }
    this.lookupCount++;
    if (best) this.matchedCount++;
    return best;
  }

  findIdentical(criteria: Criteria, priority: number): Flow | undefined {
    const peers = this.shapes.get(shapeKey(criteria))?.byValues.get(valuesKey(criteria));
    return peers?.find((flow) => flow.priority === priority);
  }

  insert(flow: Flow): void {
    const { criteria, priority } = flow;
    const shape: Shape = this.shapes.get(shapeKey(criteria)) ?? {
      masks: criteria,
      ceiling: priority,
      byValues: new Map(),
    };
    const peers = [...(shape.byValues.get(valuesKey(criteria)) ?? []), flow];
    peers.sort((a, b) => b.priority - a.priority);
    shape.byValues.set(valuesKey(criteria), peers);
    shape.ceiling = Math.max(shape.ceiling, priority);
    this.shapes.set(shapeKey(criteria), shape);
    this.flows.add(flow);
  }

  remove(flow: Flow): void {
    this.flows.delete(flow);
    const shape = this.shapes.get(shapeKey(flow.criteria));
    const key = valuesKey(flow.criteria);
    const peers = shape?.byValues.get(key)?.filter((peer) => peer !== flow) ?? [];
    if (peers.length > 0) shape?.byValues.set(key, peers);
    else shape?.byValues.delete(key);
    if (shape?.byValues.size === 0) this.shapes.delete(shapeKey(flow.criteria));
  }

  private probe({ masks, byValues }: Shape, packet: Packet): Flow | undefined {
    let key = '';
    for (const { field, mask } of masks) {
      const value = this.parts.matchedValue(packet, field);
      if (value === undefined) return undefined;
      key += `${value & mask},`;
    }
    return byValues.get(key)?.find((flow) => this.parts.isObeyed(flow, packet.atMs));
  }
}
