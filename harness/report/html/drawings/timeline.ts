// Lanes on one time axis: a stroke for each event, and a bar for each span.
import { formatCount, formatNumber } from '../../../verdicts/figures.js';
import type { PlotOf } from '../../record.js';
import { type Markup, markup } from '../markup.js';
import { type Axis, axisOver, rounded, timeGrid, timeLabels } from './axis.js';

type Lane = PlotOf<'timeline'>['lanes'][number];
type Span = Lane['spans'][number];

const ROW = 22;
/** Keeps a span of a millisecond in sight. */
const LEAST_SPAN_PERCENT = 0.4;
/** A bar may be too short for its label, so this many are also given in words. */
const MOST_SPANS_IN_WORDS = 6;

function describeSpan({ label, from, to }: Span): string {
  return `${label}: ${formatNumber(from)} to ${formatNumber(to)} s`;
}

/** Each span takes the first row in which it covers no other. */
function stacked(spans: Span[]): { span: Span; row: number }[] {
  const rowEnds: number[] = [];
  return spans
    .toSorted((one, other) => one.from - other.from)
    .map((span) => {
      const free = rowEnds.findIndex((end) => end <= span.from);
      const row = free < 0 ? rowEnds.length : free;
      rowEnds[row] = span.to;
      return { span, row };
    });
}

function drawLane({ name, events, spans }: Lane, time: Axis, isLast: boolean): Markup {
  const firstRow = events.length > 0 ? 1 : 0;
  const placed = stacked(spans);
  const rows = Math.max(1, firstRow + new Set(placed.map(({ row }) => row)).size);
  // A storm has more frames than the picture has places.
  const strokes = [...new Set(events.map(time.percent))].map((x) => `M${x} 2v${ROW - 4}`);
  const bars = placed.map(({ span, row }) => {
    const start = time.percent(span.from);
    const width = rounded(Math.max(LEAST_SPAN_PERCENT, time.percent(span.to) - start));
    return markup`<svg class="span" x="${start}%" y="${ROW * (firstRow + row) + 1}" width="${width}%" height="${ROW - 2}">
      <title>${describeSpan(span)}</title><rect width="100%" height="100%"/><text x="5" y="14">${span.label}</text></svg>`;
  });
  const unlisted = spans.length - MOST_SPANS_IN_WORDS;
  const words = [
    (events.length > 0 || spans.length === 0) && formatCount(events.length, 'event'),
    ...spans.slice(0, MOST_SPANS_IN_WORDS).map(describeSpan),
    unlisted > 0 && `${formatNumber(unlisted)} more`,
  ];
  return markup`<p><b>${name}</b> <span class="quiet">${words.filter(Boolean).join('; ')}</span></p>
    <svg width="100%" height="${ROW * rows}" role="img" aria-label="${name}, over time">
    <rect width="100%" height="100%" fill="var(--panel)"/>${timeGrid(time)}${isLast && timeLabels(time)}
    <svg height="${ROW}" viewBox="0 0 100 ${ROW}" preserveAspectRatio="none" style="overflow:visible"><path class="curve pen0" d="${strokes}"/></svg>
    ${bars}</svg>`;
}

export function drawTimeline({ lanes }: PlotOf<'timeline'>): Markup {
  if (lanes.length === 0) return markup`<p class="quiet">Nothing was recorded.</p>`;
  const time = axisOver(
    lanes.flatMap(({ events, spans }) =>
      events.concat(spans.flatMap(({ from, to }) => [from, to])),
    ),
  );
  return markup`<div class="timeline">${lanes.map((lane, index) => drawLane(lane, time, index === lanes.length - 1))}</div>`;
}
