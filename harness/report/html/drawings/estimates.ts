// Each flow's estimate against its true size. Both axes are logarithmic, as sizes are heavy-tailed.
import type { EstimatesPlot } from '../../../analysis/sampling/plots.js';
import { formatCount } from '../../../verdicts/figures.js';
import { type Markup, markup } from '../markup.js';
import { largest, rounded, tickLabel } from './axis.js';

const HEADROOM = 1.1;

export function drawEstimates({ unit, points }: EstimatesPlot): Markup {
  if (points.length === 0) return markup`<p class="quiet">Nothing was recorded.</p>`;
  const values = points.flatMap(({ truth, high }) => [truth, high]);
  const decades = Math.log10(largest(values, 10) * HEADROOM);
  // A flow without a sample lies on the lower edge.
  const share = (value: number): number => (100 * Math.log10(Math.max(1, value))) / decades;
  const x = (value: number): string => `${rounded(share(value))}%`;
  const y = (value: number): string => `${rounded(100 - share(value))}%`;
  const powers = Math.min(16, Math.floor(decades) + 1);
  const grid = Array.from({ length: powers }, (_, power) => 10 ** power).map(
    (tick) =>
      markup`<line class="grid" x1="${x(tick)}" x2="${x(tick)}" y2="100%"/><line class="grid" x2="100%" y1="${y(tick)}" y2="${y(tick)}"/>
      <text class="middle" x="${x(tick)}" y="100%" dy="16">${tickLabel(tick)}</text><text class="end" x="-6" y="${y(tick)}" dy="4">${tickLabel(tick)}</text>`,
  );
  const isMissed = ({ truth, low, high }: EstimatesPlot['points'][number]): boolean =>
    truth < low || truth > high;
  const marks = points.map((point) => {
    const { truth, value, low, high } = point;
    return markup`<g class="${isMissed(point) ? 'flow missed' : 'flow'}"><line x1="${x(truth)}" x2="${x(truth)}" y1="${y(low)}" y2="${y(high)}"/><circle cx="${x(truth)}" cy="${y(value)}" r="${isMissed(point) ? 4 : 2.5}"/></g>`;
  });
  return markup`<div class="panel"><p><b>Estimated ${unit} (up) against true ${unit} (across)</b><br>
    Of ${formatCount(points.length, 'interval')}, ${points.filter(isMissed).length} missed the truth, which is the dashed line.</p>
    <div class="chart"><svg width="100%" height="220" role="img" aria-label="Estimates against the truth">
    ${grid}<line class="curve pen1 dash1" y1="100%" x2="100%"/>${marks}</svg></div></div>`;
}
