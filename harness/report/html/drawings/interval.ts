// A measurement's interval against its limits, at a glance.
import type { Measurement } from '../../../verdicts/measurement.js';
import { type Content, markup } from '../markup.js';
import { rounded } from './axis.js';

const WIDTH = 180;
const MARGIN = 22;

export function drawInterval(measurement: Omit<Measurement, 'name' | 'unit'>): Content {
  const { value, low, high, min, max, verdict, isAtLeast } = measurement;
  // An exact count against an exact limit has nothing to show.
  if (verdict === undefined || (min === max && low === high)) return undefined;
  const marks = [value, low, isAtLeast ? value : high, min ?? value, max ?? value];
  const start = Math.min(...marks);
  const length = Math.max(...marks) - start;
  const x = (at: number): number =>
    length === 0 ? WIDTH / 2 : rounded(MARGIN + ((at - start) / length) * (WIDTH - 2 * MARGIN));
  const [left, right] = [min === undefined ? 0 : x(min), max === undefined ? WIDTH : x(max)];
  const posts = [min, max].map((limit) => limit !== undefined && `M${x(limit)} 0v22`);
  return markup`<svg class="interval ${verdict}" width="${WIDTH}" height="22" aria-hidden="true">
    <path class="grid" d="M0 11h${WIDTH}"/><path class="allowed" d="M${left} 2H${right}v18H${left}z"/>
    <path class="limit" d="${posts}"/><path class="bar" d="M${x(low)} 11H${isAtLeast ? WIDTH : x(high)}"/>
    <circle cx="${x(value)}" cy="11" r="4.5"/></svg>`;
}
