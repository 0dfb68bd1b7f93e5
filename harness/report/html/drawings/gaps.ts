// How often each gap between samples occurred, beside what a lawful sampler would give.
import type { GapsPlot } from '../../../analysis/sampling/plots.js';
import { type Markup, markup } from '../markup.js';
import { axisOver, rounded, scalable, tickLabel } from './axis.js';

const HEADROOM = 1.08;

export function drawGaps({ law, bins }: GapsPlot): Markup {
  if (bins.every(({ seen }) => seen === 0))
    return markup`<p class="quiet">Nothing was recorded.</p>`;
  const across = axisOver(bins.map(({ to }) => to + 0.5));
  const height = axisOver(bins.map(({ seen, expected }) => Math.max(seen, expected) * HEADROOM));
  const top = (count: number): number => rounded(100 - height.percent(count));
  const placed = bins.map((bin) => ({
    ...bin,
    left: across.percent(bin.from - 0.5),
    right: across.percent(bin.to + 0.5),
  }));
  const bars = placed
    .filter(({ seen }) => seen > 0)
    .map(
      ({ left, right, seen }) =>
        markup`<rect x="${left}%" width="${rounded(right - left)}%" y="${top(seen)}%" height="${height.percent(seen)}%"/>`,
    );
  const steps = placed.map(
    ({ left, right, expected }) => `${left},${top(expected)} ${right},${top(expected)}`,
  );
  const levels = height.ticks.map(
    (tick) =>
      markup`<line class="${tick === 0 ? 'zero' : 'grid'}" x2="100%" y1="${top(tick)}%" y2="${top(tick)}%"/><text class="end" x="-6" y="${top(tick)}%" dy="4">${tickLabel(tick)}</text>`,
  );
  const labels = across.ticks.map(
    (tick) =>
      markup`<text class="middle" x="${across.percent(tick)}%" y="100%" dy="16">${tickLabel(tick)}</text>`,
  );
  return markup`<div class="panel"><p><b>Gaps, by their length in frames</b><br>
    Bars: seen. Line: expected with ${law}.${(bins.at(-1)?.seen ?? 0) > 0 && ' The last bar holds all longer gaps too.'}</p>
    <div class="chart"><svg width="100%" height="150" role="img" aria-label="Gaps against their expected distribution">
    ${levels}${labels}<g class="span">${bars}</g>${scalable(markup`<polyline class="curve pen1" points="${steps.join(' ')}"/>`)}
    </svg></div></div>`;
}
