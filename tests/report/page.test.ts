import { describe, expect, test } from 'vitest';
import { formatNumber } from '../../harness/verdicts/figures.js';
import { renderReport } from '../../harness/report/html/page.js';
import { pageOf } from './rendered.js';
import { fullResult, sampleCase, sampleResult } from './sample-results.js';

const knownIssue = { reason: 'An old fault.' };
const kinds = {
  pass: sampleCase({ id: 'a.pass' }),
  fail: sampleCase({ id: 'a.fail', verdict: 'fail' }),
  unsupported: sampleCase({ id: 'b.unsupported', verdict: 'unsupported' }),
  inconclusive: sampleCase({ id: 'a.inconclusive', verdict: 'inconclusive' }),
  error: sampleCase({ id: 'b.error', verdict: 'error' }),
  known: sampleCase({ id: 'a.known', verdict: 'fail', knownIssue }),
  mended: sampleCase({ id: 'a.mended', knownIssue }),
  listedError: sampleCase({ id: 'b.listed', verdict: 'error', knownIssue }),
};

describe('the first screen', () => {
  const { pass, fail, unsupported, inconclusive, known, listedError } = kinds;
  test.each([
    ['Passed: 1 of 1 case', [pass], true],
    ['Passed: 1 of 2 cases; the rest are unsupported', [pass, unsupported], true],
    ['Nothing judged: every case is unsupported', [unsupported], true],
    ['No new failure, 1 known issue', [pass, known], true],
    ['Failed: 1 of 3 cases, beside 1 known issue', [fail, known, inconclusive], false],
    ['Undecided: 2 of 3 cases', [pass, inconclusive, listedError], true],
    ['Undecided: the run is incomplete', [pass], false],
    ['No case ran', [], true],
  ])('says "%s"', (headline, cases, complete) => {
    expect(pageOf(sampleResult(cases, { complete })).texts('.outcome')).toEqual([headline]);
  });

  test('counts every verdict', () => {
    const page = pageOf(sampleResult(Object.values(kinds)));
    expect(page.texts('.counts b')).toEqual(['2', '2', '1', '1', '2']);
  });

  test('warns of what qualifies the result, and only then', () => {
    expect(pageOf(fullResult()).texts('header .warning')).toEqual([
      'Incomplete run. 1 of 9 cases ran. The switch closed the control channel.',
      expect.stringContaining('Emulated'),
      expect.stringContaining('meter-fast'),
    ]);
    expect(pageOf(sampleResult([pass])).all('.warning, #attention')).toEqual([]);
  });
});

test('what needs attention comes worst first, and its cases are open', () => {
  const page = pageOf(sampleResult(Object.values(kinds)));
  const links = page.values('.attention a', 'href');
  const ids = ['a.fail', 'b.error', 'b.listed', 'a.inconclusive', 'a.known', 'a.mended'];
  expect(links).toEqual(ids.map((id) => `#case-${id}`));
  expect(page.values('[open] > .body', 'id').sort()).toEqual(ids.map((id) => `case-${id}`).sort());
  expect(page.texts('.attention .known')).toEqual([
    expect.stringContaining('excuses only a failure'),
    'Known issue: An old fault.',
    expect.stringContaining('but it passed'),
  ]);
});

test('a thousand repeated and look-alike cases each have an anchor, and every link arrives', () => {
  const ids = ['a.x', 'a.x~2', 'a.x_2', 'a.x 2', 'cases'];
  const cases = Array.from({ length: 1000 }, (_, at) =>
    sampleCase({ id: ids[at % 5], repeat: Math.floor(at / 5), verdict: at % 7 ? 'pass' : 'fail' }),
  );
  const page = pageOf(sampleResult(cases));
  const anchors = page.values('[id]', 'id');
  const targets = new Set(anchors.map((anchor) => `#${anchor}`));
  expect(page.all('.case')).toHaveLength(1000);
  expect(targets.size).toBe(anchors.length);
  expect(page.values('a', 'href').filter((href) => !targets.has(href))).toEqual([]);
  expect(page.texts('summary code').at(-1)).toBe('cases, round 200');
});

test('a case shows all that was recorded of it', () => {
  const result = fullResult();
  const { title, requirement, reason, notes, installed, evidence, again } = result.cases[0];
  const [text] = pageOf(result).texts('.case');
  const figures = ['1,040 packets/s (1,035 to 1,045)', 'allowed 980 to 1,020; expected 1,000'];
  const rules = ['broken', 'the meter reads back', 'Seen: no meter'];
  for (const part of [
    title,
    requirement,
    reason,
    notes,
    installed,
    evidence,
    again,
    figures,
    rules,
  ].flat())
    expect(text).toContain(part);
});

test('a full table is cut short, and the page says so', () => {
  const installed = Array.from({ length: 65_536 }, (_, id) => `meter=${id}`);
  const page = pageOf(sampleResult([sampleCase({ installed })]));
  expect(page.texts('pre code')).toEqual(installed.slice(0, 100));
  expect(page.texts('pre + p')).toContain('And 65,436 more in result.json.');
});

test('the page needs nothing else, and leaves its result as it was', () => {
  const result = fullResult();
  const source = renderReport(result);
  expect(result).toEqual(fullResult());
  expect(renderReport(result)).toBe(source);
  expect(source).not.toMatch(/<(link|img|iframe|object)|\ssrc=|url\(|@import/);
});

test('a small figure does not read as 0', () => {
  expect([1 / 4096, -1e-12, 0.25].map(formatNumber)).toEqual(['0.000244', '0', '0.25']);
});
