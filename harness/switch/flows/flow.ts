import type { Match } from '../../openflow/match.js';
import type { Instruction } from '../../openflow/v13/actions.js';
import type { FlowMod } from '../../openflow/v13/flows.js';
import type { MessageOf } from '../../openflow/v13/messages.js';
import { type Counter, durationOf } from '../counter.js';
import type { MatchedFlow, Step } from '../frames/packet.js';
import type { Timers } from './timers.js';

export type Removal = MessageOf<'flowRemoved'>;

/** The fields after `instructions` stand in the order in which they run. */
export interface Program {
  instructions: Instruction[];
  meterId?: number;
  applied: Step[];
  clearsActions: boolean;
  written: Step[];
  metadata?: { value: bigint; mask: bigint };
  nextTable?: number;
}

export interface Flow extends MatchedFlow {
  /** As the controller wrote it. */
  readonly match: Match;
  /** A modify request of OpenFlow 1.0 changes it. */
  cookie: bigint;
  readonly flags: FlowMod['flags'];
  readonly idleTimeout: number;
  readonly hardTimeout: number;
  readonly addedAtMs: number;
  timers: Timers;
  counter: Counter;
  program: Program;
}

export function isTableMiss({ priority, criteria }: MatchedFlow): boolean {
  return priority === 0 && criteria.length === 0;
}

/** Nothing for a flow that did not ask for it. */
export function removalOf(
  flow: Flow,
  reason: Removal['reason'],
  nowMs: number,
): Removal | undefined {
  if (!flow.flags.includes('sendFlowRemoved')) return undefined;
  const { cookie, priority, tableId, idleTimeout, hardTimeout, match } = flow;
  return {
    type: 'flowRemoved',
    reason,
    cookie,
    priority,
    tableId,
    idleTimeout,
    hardTimeout,
    match,
    ...durationOf(flow.addedAtMs, nowMs),
    ...flow.counter.read(nowMs),
  };
}
