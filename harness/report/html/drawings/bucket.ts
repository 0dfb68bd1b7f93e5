// Running totals hide an error of a few percent, so a second chart shows the error alone.
import type { Points } from '../../../analysis/plots.js';
import { formatNumber } from '../../../verdicts/figures.js';
import type { PlotOf } from '../../record.js';
import { type Content, type Markup, markup } from '../markup.js';
import { largest } from './axis.js';
import { drawLines } from './line-chart.js';

/** Offered traffic leaves the chart here, or a heavy overload would flatten what passed. */
const MOST_OFFERED_PER_PASSED = 1.5;
/** The error's axis is at least this long each way, so that a frame's jitter looks small. */
const LEAST_ERROR = { shareOfTotal: 0.01, frames: 4 };
const HEADROOM = 1.15;

const totalOf = (points: Points): number => points.at(-1)?.[1] ?? 0;

/** The two lines need not have their points at the same times. */
function difference(passed: Points, ideal: Points): Points {
  let next = 0;
  return passed.map(([seconds, value], index) => {
    // Frames can share a timestamp, and then only the position pairs them.
    const twin = ideal[index];
    if (twin?.[0] === seconds) return [seconds, value - twin[1]];
    while ((ideal[next]?.[0] ?? Infinity) < seconds) next++;
    const [toAt, to] = ideal[next] ?? [seconds, totalOf(ideal)];
    const [fromAt, from] = ideal[next - 1] ?? [toAt, to];
    const share = toAt > fromAt ? (seconds - fromAt) / (toAt - fromAt) : 1;
    return [seconds, value - from - share * (to - from)];
  });
}

function errorChart({ unit, offered, passed, ideal = [] }: PlotOf<'bucket'>): Content {
  if (ideal.length === 0 || passed.length === 0) return undefined;
  const points = difference(passed, ideal);
  const firstFrame = offered[0]?.[1] ?? 0;
  const reach = largest([
    ...points.map(([, value]) => HEADROOM * Math.abs(value)),
    LEAST_ERROR.shareOfTotal * totalOf(ideal),
    LEAST_ERROR.frames * firstFrame,
  ]);
  const last = totalOf(points);
  const percent = Math.abs((100 * last) / totalOf(ideal));
  const share = Number.isFinite(percent) ? ` (${percent.toFixed(1)}%)` : '';
  const gap = `${formatNumber(Math.abs(last))} ${unit}${share} ${last > 0 ? 'above' : 'below'}`;
  return drawLines({
    heading: `Passed minus ideal, ${unit}`,
    note: `Ends ${last === 0 ? 'level with' : gap} the ideal bucket.`,
    lines: [{ name: '', points, pen: 0 }],
    range: [-reach, reach],
  });
}

export function drawBucket(plot: PlotOf<'bucket'>): Markup {
  const { unit, offered, passed, ideal = [] } = plot;
  const kept = Math.max(totalOf(passed), totalOf(ideal));
  const top = Math.min(totalOf(offered), MOST_OFFERED_PER_PASSED * kept || Infinity);
  const lines = [
    { name: 'Offered', points: offered, pen: 14 },
    { name: 'Passed', points: passed, pen: 0 },
    { name: 'Ideal bucket', points: ideal, pen: 1 },
  ]
    .filter(({ points }) => points.length > 0)
    .map((line) => ({ ...line, name: `${line.name} ${formatNumber(totalOf(line.points))}` }));
  const totals = drawLines({ heading: `Running total, ${unit}`, lines, range: [top, kept] });
  return markup`<div class="pair">${totals}${errorChart(plot)}</div>`;
}
