import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { corners, TOLERANCE } from '../../harness/report/html/drawings/corners.js';
import { renderReport } from '../../harness/report/html/page.js';
import { pageOf } from './rendered.js';
import {
  dscpMap,
  meterPlot,
  network,
  sampleCase,
  sampleResult,
  timeline,
} from './sample-results.js';

const resultWith = (...plots) => sampleResult([sampleCase({ plots })]);

describe('a bucket, offered 15 times its rate', () => {
  /** How far the error's line rises above the zero line, in percent of the chart's height. */
  function rise(plot) {
    const points = pageOf(resultWith(plot)).values('polyline', 'points').at(-1).split(' ');
    return points.map((point) => 50 - Number(point.split(',')[1]));
  }

  test.each([0.6, 4])('shows a fast meter and a doubled burst in %d s', (seconds) => {
    expect(rise(meterPlot(1040, 50, seconds)).at(-1)).toBeGreaterThan(35);
    expect(Math.min(...rise(meterPlot(1000, 100, seconds)).slice(2))).toBeGreaterThan(35);
    expect(Math.max(...rise(meterPlot(1000, 50, seconds)).map(Math.abs))).toBeLessThan(10);
  });

  test('compares lines whose points are at different times', () => {
    const passed = [0, 1, 2].map((at) => [at, 100 * at]);
    const ideal = [0, 4].map((at) => [at, 100 * at]);
    const plot = { kind: 'bucket', title: '', unit: 'kbit', offered: passed, passed, ideal };
    expect(new Set(rise(plot))).toEqual(new Set([0]));
  });
});

test('a thinned line stays within its tolerance of every point', () => {
  const steps = fc.array(fc.integer({ min: -9, max: 9 }), {
    minLength: 2,
    maxLength: 80,
    size: 'max',
  });
  fc.assert(
    fc.property(steps, (rises) => {
      let height = 0;
      const places = rises.map((rise, x): [number, number] => [x, (height += rise / 10)]);
      const kept = corners(places);
      for (const [x, y] of places.slice(1)) {
        const after = kept.findIndex(([at]) => at >= x);
        const [[x0, y0], [x1, y1]] = [kept[after - 1], kept[after]];
        expect(Math.abs(y0 + ((y1 - y0) * (x - x0)) / (x1 - x0) - y)).toBeLessThan(
          TOLERANCE + 1e-9,
        );
      }
    }),
  );
  expect(corners([0, 1, 2, 3].map((at) => [at, at]))).toHaveLength(2);
});

test.each([
  ['inside', 990, 1010, [true, true]],
  ['across', 1010, 1030, [true, false]],
  ['outside', 1030, 1050, [false, false]],
])('an interval %s its limits is drawn there', (_, low, high, inside) => {
  const limits = { min: 980, max: 1020, verdict: 'pass' as const };
  const measurements = [{ name: 'rate', unit: '', value: low, low, high, ...limits }];
  const page = pageOf(sampleResult([sampleCase({ measurements })]));
  const ends = (part) =>
    /M([\d.]+) \d+H([\d.]+)/
      .exec(page.values(`.case ${part}`, 'd')[0])
      .slice(1)
      .map(Number);
  const [left, right] = ends('.allowed');
  expect(ends('.bar').map((x) => left < x && x < right)).toEqual(inside);
});

test('a DSCP map names code points, adds up equal cells, and marks the unlawful by a sign', () => {
  const page = pageOf(resultWith({ ...dscpMap, cells: [...dscpMap.cells, dscpMap.cells[2]] }));
  expect(page.texts('.lawful title')).toEqual([
    '500 frames of AF21 (18) came out as AF21 (18)',
    '480 frames of AF21 (18) came out as AF22 (20)',
    '1 frame of DSCP 5 did not come out',
  ]);
  expect(page.texts('.unlawful text')).toEqual(['✕ 24']);
  expect(page.texts('figure li')).toEqual(['Unlawful: 24 frames of EF (46) came out as CS6 (48).']);
});

test('a timeline gives overlapping spans rows of their own', () => {
  const page = pageOf(resultWith(timeline));
  expect(page.texts('.span text')).toEqual(['first life', 'allowed expiry', 'second life']);
  expect(page.values('.span', 'y')).toEqual(['1', '23', '1']);
});

test('a storm of frames is counted whole and drawn small', () => {
  const events = Array.from({ length: 200_000 }, (_, index) => index / 10_000);
  const source = renderReport(
    resultWith({ ...timeline, lanes: [{ name: 'In', events, spans: [] }] }),
  );
  expect(source).toContain('200,000 events');
  expect(source.length).toBeLessThan(40_000);
});

test('empty, flat and backward data draw without a broken number', () => {
  const number = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -3, max: 3 }),
    fc.float({ min: -1e6, max: 1e6, noNaN: true }),
  );
  const points = fc.array(fc.tuple(number, number), { maxLength: 3 });
  fc.assert(
    fc.property(points, points, points, (offered, passed, ideal) => {
      const spans = ideal.map(([from, to]) => ({ label: 'life', from, to }));
      const result = resultWith(
        { kind: 'bucket', title: '', unit: '', offered, passed, ideal },
        { kind: 'rates', title: '', unit: '', series: [{ name: 'AF11', points: passed }] },
        { kind: 'timeline', title: '', lanes: [{ name: '', events: offered.flat(), spans }] },
        {
          kind: 'dscp-map',
          title: '',
          cells: ideal.map(([at, out]) => ({ in: at, out, frames: 0, lawful: true })),
        },
      );
      expect(renderReport(result)).not.toMatch(/NaN|Infinity|∞|undefined|width="-/);
    }),
  );
});

describe('the testbed', () => {
  test('is drawn with every node and cable, loops included', () => {
    const page = pageOf({ ...sampleResult([]), network });
    expect(page.texts('.node title').sort()).toEqual(['h1', 'h2', 's1', 's2']);
    expect(page.texts('.tested title')).toEqual(['s1']);
    expect(new Set(page.values('.cable', 'd')).size).toBe(5);
    expect(page.texts('.cabling li')).toContain('s1 port 5 to s1 port 6 (loop cable)');
  });

  test("is the device's ports where no network was recorded", () => {
    const page = pageOf(sampleResult([]));
    expect(page.all('.cable')).toHaveLength(2);
    expect(page.texts('.cabling li')).toContain('Port 2 (ge-2) to interface eth2');
  });
});
