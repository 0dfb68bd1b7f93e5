// What the splitter is asked, what it answers, and the requests that no device could meet.
import type { MatchSpec } from '../../openflow/match.js';
import { ReservedPort } from '../../openflow/reserved.js';
import type { FlowSpec, MeterSpec } from '../../openflow/rules.js';
import { EthType } from '../../packet/headers.js';
import { InputError } from '../../system/errors.js';

export interface SplitPart {
  /** The last part has no meter: it takes all that the others leave, whatever its rate. */
  kbps: number;
  /** Several parts may share one. */
  port: number;
}

/** How frames get from one meter to the next: out and in again by a cable, or by a later table. */
export type SplitLayout = 'cables' | 'tables';

export interface SplitRequest {
  inPort: number;
  /** They fill in this order. */
  parts: readonly SplitPart[];
  /** That of the traffic to split, and the first part's label. Default: the first label, or 0. */
  dscp?: number;
  /** Narrows the traffic. Default: all of IPv4. */
  match?: Omit<MatchSpec, 'inPort' | 'ipDscp'>;
  /** A DSCP for each part. Default: the traffic's own, then 8, 10, 12, 14 and so on. */
  labels?: readonly number[];
  /** Frames leave with their part's label, not with the DSCP that they came with. */
  keepLabels?: boolean;
  /** Each bucket holds this long of its rate. Default: the switch chooses. */
  burstSeconds?: number;
  /** Default: cables if the device has enough of them, and otherwise tables. */
  layout?: SplitLayout;
  /** Default: 1. The other meters follow it. */
  firstMeterId?: number;
  priority?: number;
}

/** Frames that are sent to `out` come in again at `back`. */
export interface LoopCable {
  out: number;
  back: number;
}

export interface SplitDevice {
  /** `absolute` takes a band's prec_level as the new DSCP; `precedence` adds it, as specified. */
  dialect: 'absolute' | 'precedence' | 'table' | 'unknown';
  /** Those that the split may use, in the order of the pipeline. Default: table 0 alone. */
  tables?: readonly number[];
  cables?: readonly LoopCable[];
  /** The highest meter id. Default: no limit but the protocol's. */
  maxMeters?: number;
}

export interface Split {
  layout: SplitLayout;
  dialect: 'absolute' | 'precedence';
  /** Add these before the flows. */
  meters: (MeterSpec & { id: number })[];
  flows: FlowSpec[];
  /** `dscp` is what the part's frames leave with. */
  parts: (SplitPart & { dscp: number })[];
}

/** The message gives the reason. */
export class ImpossibleSplit extends InputError {
  override readonly name = 'ImpossibleSplit';
}

export const CODE_POINTS = 64;
export const MAX_32_BITS = 0xffff_ffff;
const MAX_TABLE = 254;
const MAX_PRIORITY = 0xffff;

export function requireWhole(what: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new ImpossibleSplit(`${what} must be a whole number from ${min} to ${max}, not ${value}.`);
}

export function repeatedIn(values: readonly number[]): number | undefined {
  return values.find((value, index) => values.indexOf(value) < index);
}

function requireTraffic({ match = {}, burstSeconds = 1, priority = 0 }: SplitRequest): void {
  const ethType = Number(match.ethType ?? EthType.ipv4);
  if (ethType !== EthType.ipv4 && ethType !== EthType.ipv6)
    throw new ImpossibleSplit('Only IPv4 and IPv6 can be split: other frames have no DSCP.');
  if (!(burstSeconds > 0))
    throw new ImpossibleSplit(`A burst must last more than 0 s, not ${burstSeconds}.`);
  requireWhole('The priority', priority, 0, MAX_PRIORITY);
}

function requireDevice({ inPort, parts }: SplitRequest, device: SplitDevice): void {
  const { tables = [0], cables = [] } = device;
  if (tables.length === 0) throw new ImpossibleSplit('A split needs at least one table.');
  // A flow can lead only to a later table.
  tables.forEach((table, index) =>
    requireWhole(`Table ${index + 1} of the list`, table, (tables[index - 1] ?? -1) + 1, MAX_TABLE),
  );
  const ends = cables.flatMap(({ out, back }) => [out, back]);
  for (const end of ends) requireWhole("A cable's port", end, 1, ReservedPort.max);
  const twice = repeatedIn(ends);
  if (twice !== undefined) throw new ImpossibleSplit(`Port ${twice} is two ends of cables.`);
  const taken = [inPort, ...parts.map(({ port }) => port)].find((port) => ends.includes(port));
  if (taken !== undefined)
    throw new ImpossibleSplit(
      `Port ${taken} holds a loop cable, so no traffic can come or go by it.`,
    );
}

export function requireSensible(request: SplitRequest, device: SplitDevice): void {
  const { inPort, parts } = request;
  if (parts.length < 2)
    throw new ImpossibleSplit(`A split needs at least 2 parts, not ${parts.length}.`);
  if (parts.length > CODE_POINTS) {
    throw new ImpossibleSplit(
      `${parts.length} parts need as many code points, and the DSCP has only ${CODE_POINTS}.`,
    );
  }
  requireWhole('The input port', inPort, 1, ReservedPort.max);
  parts.forEach(({ kbps, port }, index) => {
    requireWhole(`The rate of part ${index + 1}, in kbit/s,`, kbps, 1, MAX_32_BITS);
    requireWhole(`The port of part ${index + 1}`, port, 1, ReservedPort.max);
  });
  requireTraffic(request);
  requireDevice(request, device);
}
