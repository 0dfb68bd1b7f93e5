// Numbers and measurements in words, the same in every report.
import type { Measurement } from './measurement.js';

/** Making a format costs far more than using one, and a report holds thousands of numbers. */
const formats = new Map<number, Intl.NumberFormat>();

function decimalsFor(size: number): number {
  // A sampling ratio of 1 in 4,096 must not read as 0.
  if (size < 0.001) return 6;
  return size >= 10_000 ? 0 : size >= 100 ? 1 : size >= 10 ? 2 : 3;
}

export function formatNumber(value: number): string {
  const maximumFractionDigits = decimalsFor(Math.abs(value));
  const format =
    formats.get(maximumFractionDigits) ?? new Intl.NumberFormat('en-US', { maximumFractionDigits });
  formats.set(maximumFractionDigits, format);
  return format.format(value).replace(/^-0$/, '0');
}

/** Such as `1 frame` or `1,200 frames`. */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 100) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Such as `9,800 to 10,200` or `at most 5`. Empty for a figure without limits. */
export function formatLimits({ min, max }: Pick<Measurement, 'min' | 'max'>): string {
  if (min === undefined) return max === undefined ? '' : `at most ${formatNumber(max)}`;
  if (max === undefined) return `at least ${formatNumber(min)}`;
  return min === max
    ? `exactly ${formatNumber(min)}`
    : `${formatNumber(min)} to ${formatNumber(max)}`;
}

export function formatEstimate({ value, low, high, unit, isAtLeast }: Measurement): string {
  if (isAtLeast) return `at least ${formatNumber(low)} ${unit}`.trim();
  const interval = low === high ? '' : ` (${formatNumber(low)} to ${formatNumber(high)})`;
  return `${formatNumber(value)} ${unit}`.trim() + interval;
}

export function describeMeasurement(measurement: Measurement): string {
  const { name, value, expected, verdict } = measurement;
  const limits = formatLimits(measurement);
  const figure = `${name}: ${formatEstimate(measurement)}${limits && `; allowed ${limits}`}.`;
  const sentence = figure.charAt(0).toUpperCase() + figure.slice(1);
  if (verdict !== 'fail' || !expected || measurement.isAtLeast) return sentence;
  const percent = Math.abs(100 * (value / expected - 1)).toFixed(1);
  return `${sentence} That is ${percent}% too ${value > expected ? 'high' : 'low'}.`;
}
