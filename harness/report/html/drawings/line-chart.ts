// Lines over time, told apart by dashes as well as by colour.
import type { Points } from '../../../analysis/plots.js';
import { type Markup, markup } from '../markup.js';
import { type Axis, axisOver, rounded, scalable, tickLabel, timeGrid, timeLabels } from './axis.js';
import { corners } from './corners.js';

export interface Line {
  name: string;
  points: Points;
  /** Pens 0 to 19 all differ. */
  pen: number;
}

export interface Chart {
  /** Says what the vertical axis counts. */
  heading: string;
  lines: Line[];
  /** What the vertical axis must hold. A line may leave it. */
  range: number[];
  note?: string;
}

const penClass = (pen: number): string => `curve pen${pen % 5} dash${pen % 4}`;

function curve({ points, pen }: Line, time: Axis, height: Axis): Markup {
  const places = corners(
    points.map(([seconds, value]) => [time.percent(seconds), rounded(100 - height.percent(value))]),
  ).map((place) => place.join());
  if (places.length === 1) return markup`<path class="${penClass(pen)} dot" d="M${places}h0"/>`;
  return markup`<polyline class="${penClass(pen)}" points="${places.join(' ')}"/>`;
}

function legendItem({ name, pen }: Line): Markup {
  return markup`<li><svg width="26" height="4" aria-hidden="true"><path class="${penClass(pen)}" d="M0 2h26"/></svg>${name}</li>`;
}

export function drawLines({ heading, lines, range, note }: Chart): Markup {
  if (lines.every(({ points }) => points.length === 0))
    return markup`<p class="quiet">Nothing was recorded.</p>`;
  const time = axisOver(lines.flatMap(({ points }) => points.map(([seconds]) => seconds)));
  const height = axisOver(range);
  const levels = height.ticks.map((tick) => {
    const y = `${rounded(100 - height.percent(tick))}%`;
    return markup`<line class="${tick === 0 ? 'zero' : 'grid'}" x2="100%" y1="${y}" y2="${y}"/><text class="end" x="-6" y="${y}" dy="4">${tickLabel(tick)}</text>`;
  });
  const named = lines.filter(({ name }) => name !== '');
  return markup`<div class="panel"><p><b>${heading}</b>${note && markup`<br>${note}`}</p>
    ${named.length > 0 && markup`<ul class="legend">${named.map(legendItem)}</ul>`}
    <div class="chart"><svg width="100%" height="150" role="img" aria-label="${heading}, over time">
    ${timeGrid(time)}${timeLabels(time)}${levels}${scalable(lines.map((line) => curve(line, time, height)))}
    </svg></div></div>`;
}
