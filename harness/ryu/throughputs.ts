// The throughputs that a pattern expects of a stream, in terms of a trial's frames.
import type { Selector, Share } from '../analysis/throughput.js';
import type { Estimate } from '../analysis/verdict.js';
import type { StreamTest, Throughput } from '../openflow/ryu/pattern.js';
import { isPortField, meets } from '../openflow/ryu/selection.js';
import { matchTerms } from '../openflow/text/print-match.js';
import { findTagOffset } from '../packet/tag.js';
import type { Placement } from './placement.js';

/** Ryu's kilobit, in ours. */
const RYU_KILOBIT = 1.024;
const MOST_REMEMBERED = 1000;

export interface Goal {
  name: string;
  /** Where its frames may come out. */
  ports: readonly number[];
  selects: Selector;
  expected: number;
  /** The throughput that this share of the pattern's load amounts to, in frames of this size. */
  rateOf(share: Share, frameBytes: number): Estimate & Share;
}

/** Most streams have few kinds of header, and taking a frame apart is slow. */
function headerTest(match: Throughput['match']): (frame: Buffer) => boolean {
  if (match.length === 0) return (): boolean => true;
  const known = new Map<string, boolean>();
  return (frame): boolean => {
    const headers = frame.toString('latin1', 0, findTagOffset(frame));
    const isMet = known.get(headers) ?? meets(frame, match);
    if (known.size < MOST_REMEMBERED) known.set(headers, isMet);
    return isMet;
  };
}

export function goalsOf(
  { throughputs, pktps }: StreamTest,
  placement: Placement,
  cabled: readonly number[],
): Goal[] {
  return throughputs.map(({ match, unit, rate }) => {
    const named = match.find(isPortField);
    const ports = named ? [placement.cabledPort(Number(named.value))] : cabled.slice(1, 3);
    const fields = match.filter((entry) => !isPortField(entry));
    const hasHeaders = headerTest(fields);
    return {
      name: `throughput at port ${ports.join(' and ')}${fields.length > 0 ? ` of ${matchTerms(fields).join(',')}` : ''}`,
      ports,
      selects: ({ port, data }) => ports.includes(port) && hasHeaders(data),
      expected: unit === 'kbps' ? rate * RYU_KILOBIT : rate,
      rateOf({ value, low, high, plot }, frameBytes): Estimate & Share {
        const whole = unit === 'kbps' ? (pktps * frameBytes) / 125 : pktps;
        return {
          value: value * whole,
          low: low * whole,
          high: high * whole,
          plot,
          unit: unit === 'kbps' ? 'kbit/s' : 'packets/s',
        };
      },
    };
  });
}
