// What the DiffServ policer is asked, what it answers, and the requests that no device could meet.
import type { LimiterNumbers } from '../../openflow/limiters/framing.js';
import { ReservedLimiter } from '../../openflow/limiters/structures.js';
import type { MatchSpec } from '../../openflow/match.js';
import { ReservedMeter, ReservedPort } from '../../openflow/reserved.js';
import type { FlowSpec } from '../../openflow/rules.js';
import { EthType } from '../../packet/headers.js';
import { InputError } from '../../system/errors.js';
import type { PolicerSpec } from '../policer.js';
import type { LoopCable } from '../split/request.js';

/** The defaults are those of the example in "Rate Limiter Proposal". */
export interface DiffServRequest {
  inPort: number;
  outPort: number;
  /** Default: 500. */
  kbps?: number;
  /** In kilobits. Default: the switch chooses. */
  burst?: number;
  /** Given to all the traffic. The excess gets the next drop precedence. Default: 20, AF22. */
  dscp?: number;
  /** Of the output port, for traffic within the rate. Default: 5. */
  queue?: number;
  /** Default: 2. */
  excessQueue?: number;
  /** Narrows the traffic. Default: all of IPv4. */
  match?: Omit<MatchSpec, 'inPort' | 'ipDscp'>;
  /** Default: 1. */
  policerId?: number;
  priority?: number;
}

export interface MeterTarget {
  kind: 'meter';
  /** The first three are used. Default: 0, 1 and 2. */
  tables?: readonly number[];
  /** `absolute` takes a band's prec_level as the new DSCP. Default: `precedence`, as specified. */
  dialect?: 'absolute' | 'precedence';
}

/** OpenFlow 1.0 has no next table, so the second lookup is told from the first by its input port. */
export interface LimiterTarget {
  kind: 'limiter';
  /** A port that the switch does not have, for Nicira's `resubmit`. Default: 65000. */
  lookupPort?: number;
  /** Used in place of `resubmit`. */
  cable?: LoopCable;
  numbers?: Partial<LimiterNumbers>;
}

export type DiffServTarget = MeterTarget | LimiterTarget;

export interface DiffServClass {
  dscp: number;
  queue: number;
}

export interface DiffServPolicer {
  /** Add it before the flows. */
  policer: PolicerSpec & { id: number };
  /** Later lookups come first, so that no frame meets half a pipeline. */
  flows: FlowSpec[];
  within: DiffServClass;
  excess: DiffServClass;
}

/** The message gives the reason. */
export class ImpossiblePolicer extends InputError {
  override readonly name = 'ImpossiblePolicer';
}

export const DEFAULT_LOOKUP_PORT = 65_000;
const MAX_32_BITS = 0xffff_ffff;
const MAX_SHORT_PORT = 0xfeff;
const MAX_TABLE = 254;
/** AFx1 and AFx2. The highest drop precedence has no next one. */
const MARKABLE = [10, 12, 18, 20, 26, 28, 34, 36];

function requireWhole(what: string, value: number | undefined, min: number, max: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return;
  throw new ImpossiblePolicer(
    `${what} must be a whole number from ${min} to ${max}, not ${value}.`,
  );
}

function requireTables({ tables = [0, 1, 2] }: MeterTarget): void {
  if (tables.length < 3) {
    throw new ImpossiblePolicer(
      `With a meter the policer needs 3 tables, not ${tables.length}: ` +
        'one sets the DSCP, one meters, and one chooses the queue.',
    );
  }
  // A flow can lead only to a later table.
  tables.forEach((table, index) =>
    requireWhole(`Table ${index + 1} of the list`, table, (tables[index - 1] ?? -1) + 1, MAX_TABLE),
  );
}

function requireSecondLookup({ inPort, outPort }: DiffServRequest, target: LimiterTarget): void {
  const { cable, lookupPort = DEFAULT_LOOKUP_PORT } = target;
  const ports = cable ? [cable.out, cable.back] : [lookupPort];
  for (const port of ports)
    requireWhole(cable ? "A cable's port" : 'The lookup port', port, 1, MAX_SHORT_PORT);
  if (ports[0] === ports[1]) throw new ImpossiblePolicer('A cable needs two different ports.');
  const taken = ports.find((port) => port === inPort || port === outPort);
  if (taken === undefined) return;
  throw new ImpossiblePolicer(
    `Port ${taken} leads to the second lookup, so no traffic can come or go by it.`,
  );
}

export function requireSensible(request: DiffServRequest, target: DiffServTarget): void {
  const { dscp, match = {} } = request;
  const isMeter = target.kind === 'meter';
  const maxPort = isMeter ? ReservedPort.max : MAX_SHORT_PORT;
  requireWhole('The input port', request.inPort, 1, maxPort);
  requireWhole('The output port', request.outPort, 1, maxPort);
  requireWhole('The rate, in kbit/s,', request.kbps, 1, MAX_32_BITS);
  requireWhole('The burst, in kilobits,', request.burst, 1, MAX_32_BITS);
  // All ones stands for every queue.
  requireWhole('The queue', request.queue, 0, MAX_32_BITS - 1);
  requireWhole('The queue of the excess', request.excessQueue, 0, MAX_32_BITS - 1);
  requireWhole('The priority', request.priority, 0, 0xffff);
  const maxId = isMeter ? ReservedMeter.max : ReservedLimiter.max;
  requireWhole(`The ${target.kind}'s id`, request.policerId, isMeter ? 1 : 0, maxId);
  if (dscp !== undefined && !MARKABLE.includes(dscp)) {
    throw new ImpossiblePolicer(
      `DSCP ${dscp} has no higher drop precedence to be marked with. Use one of ${MARKABLE.join(', ')}.`,
    );
  }
  const ethType = Number(match.ethType ?? EthType.ipv4);
  if (ethType !== EthType.ipv4 && !(isMeter && ethType === EthType.ipv6))
    throw new ImpossiblePolicer('Only IPv4 can be policed, and with a meter IPv6 too.');
  if (isMeter) requireTables(target);
  else requireSecondLookup(request, target);
}
