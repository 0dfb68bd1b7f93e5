// Places on an axis are percentages, so a chart scales to any width while its text keeps its size.
import { formatNumber } from '../../../verdicts/figures.js';
import { type Markup, markup } from '../markup.js';

export interface Axis {
  ticks: number[];
  /** From 0 at the axis's start to 100 at its end. */
  percent: (value: number) => number;
}

const TICKS = 5;
const compact = new Intl.NumberFormat('en-US', {
  notation: 'compact',
  maximumSignificantDigits: 4,
});

export function tickLabel(value: number): string {
  if (Math.abs(value) < 100_000) return formatNumber(value);
  return compact.format(value).replace('K', 'k').replace('B', 'G');
}

export function rounded(place: number): number {
  return Number.isFinite(place) ? Math.round(place * 10) / 10 : 0;
}

/** Not `Math.max(...values)`, which overflows the stack on a storm's worth of frames. */
export function largest(values: readonly number[], floor: number = 0): number {
  return values.reduce((most, value) => Math.max(most, value), floor);
}

/** An axis that holds 0 and all the values, with ticks at round numbers. */
export function axisOver(values: readonly number[]): Axis {
  const low = -largest(values.map((value) => -value));
  const length = largest(values) - low || 1;
  const power = 10 ** Math.floor(Math.log10(length / TICKS));
  const step = power * ([1, 2, 5].find((factor) => length / (factor * power) < TICKS + 1) ?? 10);
  const ticks = Array.from({ length: TICKS + 2 }, (_, at) => (Math.ceil(low / step) + at) * step);
  const percent = (value: number): number => rounded((100 * (value - low)) / length);
  return { ticks: ticks.filter((tick) => Number.isFinite(tick) && percent(tick) <= 100), percent };
}

export function timeGrid({ ticks, percent }: Axis): Markup[] {
  return ticks.map(
    (tick) => markup`<line class="grid" x1="${percent(tick)}%" x2="${percent(tick)}%" y2="100%"/>`,
  );
}

/** Hangs under the picture that it stands in. */
export function timeLabels({ ticks, percent }: Axis): Markup[] {
  return ticks.map(
    (tick) =>
      markup`<text class="middle" x="${percent(tick)}%" y="100%" dy="16">${tickLabel(tick)} s</text>`,
  );
}

/** A layer in which both coordinates run from 0 to 100. What lies outside is cut off. */
export function scalable(content: Markup | Markup[]): Markup {
  return markup`<svg viewBox="-.2 -.7 100.4 101.4" preserveAspectRatio="none">${content}</svg>`;
}
