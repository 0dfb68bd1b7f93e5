// Nicira's `learn` action: the request for a flow that it makes from a frame.
import type { FieldName } from '../../openflow/fields.js';
import type { Match } from '../../openflow/match.js';
import type { LearnSpec } from '../../openflow/nicira/learn.js';
import type { Learn } from '../../openflow/nicira/rules.js';
import { flowMessage, outputTo } from '../../openflow/rules.js';
import type { Action } from '../../openflow/v13/actions.js';
import type { FlowMod } from '../../openflow/v13/flows.js';
import type { Packet } from '../frames/packet.js';
import { refuse } from '../refusal.js';
import { allBitsOf, type Criteria, criteriaOf, type Criterion } from './criteria.js';
import { type Bits, readable, readBits, requireFits, writable } from './subfields.js';

type Source = Bits | bigint;

interface MatchPart {
  from: Source;
  to: Bits;
}

/** A `load` action carries no more. */
const MAX_LOAD_BITS = 64;

function sourceOf(spec: LearnSpec, criteria: Criteria | undefined): Source {
  if (typeof spec.from !== 'bigint') return readable(spec.from, criteria);
  return spec.type === 'output' ? spec.from : requireFits(spec.from, spec.to);
}

/** Several parts may each give some bits of one field. */
function matchOf(parts: readonly MatchPart[], valueOf: (source: Source) => bigint): Match {
  const found = new Map<FieldName, Criterion>();
  for (const { from, to } of parts) {
    const { field, shift, mask } = to;
    const before = found.get(field) ?? { value: 0n, mask: 0n };
    const value = (before.value & ~mask) | (valueOf(from) << shift);
    found.set(field, { field, value, mask: before.mask | mask });
  }
  return [...found.values()].map(({ field, value, mask }) =>
    mask === allBitsOf(field) ? { field, value } : { field, value, mask },
  );
}

/** Refuses an action whose flows would break a rule. `criteria` are those of the flow that holds it. */
export function compileLesson(
  action: Learn,
  criteria: Criteria | undefined,
): (packet: Packet) => FlowMod {
  const { specs, tableId, priority, cookie, flags, idleTimeout, hardTimeout } = action;
  const hasUnknownFlag = flags.some((flag) => typeof flag === 'number');
  if (hasUnknownFlag || action.finIdleTimeout > 0 || action.finHardTimeout > 0)
    refuse('OFPBAC_BAD_ARGUMENT');
  const sourced = specs.map((spec) => ({ spec, from: sourceOf(spec, criteria) }));
  const parts = sourced.flatMap(({ spec, from }) =>
    spec.type === 'match' ? [{ from, to: readable(spec.to) }] : [],
  );
  // Only constants can meet a prerequisite for every frame.
  const learnt = criteriaOf(matchOf(parts, (source) => (typeof source === 'bigint' ? source : 0n)));
  for (const spec of specs) {
    if (spec.type !== 'load') continue;
    writable(spec.to, learnt);
    if (spec.to.bits > MAX_LOAD_BITS) refuse('OFPBAC_BAD_ARGUMENT');
  }
  const template = flowMessage({
    table: tableId,
    priority,
    cookie,
    idleTimeoutSeconds: idleTimeout,
    hardTimeoutSeconds: hardTimeout,
    flags: flags.filter((flag) => flag === 'sendFlowRemoved'),
  });
  return (packet): FlowMod => {
    const valueOf = (source: Source): bigint =>
      typeof source === 'bigint' ? source : readBits(packet, source);
    const actions = sourced.flatMap(({ spec, from }): Action[] => {
      if (spec.type === 'output') return [outputTo(Number(valueOf(from)))];
      return spec.type === 'load' ? [{ type: 'load', to: spec.to, value: valueOf(from) }] : [];
    });
    const instructions = actions.length > 0 ? [{ type: 'applyActions' as const, actions }] : [];
    return { ...template, instructions, match: matchOf(parts, valueOf) };
  };
}
