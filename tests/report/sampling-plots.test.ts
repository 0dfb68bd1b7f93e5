import { parseHTML } from 'linkedom/worker';
import { expect, test } from 'vitest';
import * as sampling from '../analysis/sampling/all.js';
import { drawEstimates } from '../../harness/report/html/drawings/estimates.js';
import { drawGaps } from '../../harness/report/html/drawings/gaps.js';
import { lawfulSamplers, sampledPlaces, seededChance } from '../analysis/sampling/samplers.js';

const parsed = (drawing: { source: string }) => parseHTML(`<div>${drawing.source}</div>`).document;

test.each([
  ['a coin for each frame', 'a chance of 1 in 100 for each frame'],
  ['skips from 1 to 2N - 1', 'even skips from 1 to 199'],
  ['skips within 10%', 'even skips from 90 to 110'],
])('the gaps of %s are drawn beside their own law', (name, law) => {
  const places = sampledPlaces(lawfulSamplers[name], 100, 300_000, seededChance());
  const plot = sampling.gapsPlot(sampling.gapsBetween(places), 100);
  expect(plot.law).toBe(law);
  for (const column of ['seen', 'expected'] as const)
    expect(plot.bins.reduce((sum, bin) => sum + bin[column], 0)).toBeCloseTo(places.length - 1, 0);
  expect(parsed(drawGaps(plot)).querySelectorAll('rect')).toHaveLength(
    plot.bins.filter(({ seen }) => seen > 0).length,
  );
});

test('a flow that missed is kept among many, and marked', () => {
  const flows = Array.from({ length: 500 }, (_, index) => ({
    name: String(index),
    truth: 1000 - index,
    estimate: { value: 0, low: 0, high: index === 499 ? 5 : 2000, unit: '<b>frames' },
  }));
  const page = parsed(drawEstimates(sampling.estimatesPlot(flows)));
  expect(page.querySelectorAll('.flow')).toHaveLength(200);
  expect(page.querySelectorAll('.missed')).toHaveLength(1);
  expect(page.querySelector('b')?.textContent).toContain('Estimated <b>frames');
});

test('empty plots say so', () => {
  for (const drawing of [
    drawGaps(sampling.gapsPlot([], 1)),
    drawEstimates(sampling.estimatesPlot([])),
  ])
    expect(drawing.source).toContain('Nothing was recorded');
});
