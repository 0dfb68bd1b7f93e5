// How quickly a real run's report opens in Chromium, as it is and with its cases copied to 1,200.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser } from '@playwright/test';
import { execa } from 'execa';
import { quantile } from '../harness/analysis/order-statistics.js';
import { renderReport } from '../harness/report/html/page.js';
import type { Result } from '../harness/report/record.js';
import { readResult } from '../harness/report/result-folder.js';
import { packageRoot } from '../harness/system/shipped-files.js';
import { launchBrowser } from './browser.js';

const MANY_CASES = 1200;
const OPENINGS = 5;
const PAINTED = 'new Promise((done) => requestAnimationFrame(() => setTimeout(done)))';

interface ReportRow {
  cases: number;
  kilobytes: number;
  openMs: number;
  searchMs: number;
}

function withManyCases(result: Result): Result {
  const rounds = Math.ceil(MANY_CASES / result.cases.length);
  const cases = Array.from({ length: rounds }, (_, round) =>
    result.cases.map((one) => ({ ...one, id: `${one.id}-${round}` })),
  );
  const run = { ...result.run, planned: MANY_CASES };
  return { ...result, run, cases: cases.flat().slice(0, MANY_CASES) };
}

async function timeReport(browser: Browser, result: Result, path: string): Promise<ReportRow> {
  const html = renderReport(result);
  await writeFile(path, html);
  const times: Record<'open' | 'search', number[]> = { open: [], search: [] };
  for (let opening = 0; opening < OPENINGS; opening++) {
    const page = await browser.newPage();
    const time = async (step: () => Promise<unknown>): Promise<number> => {
      const startMs = performance.now();
      await step();
      await page.evaluate(PAINTED);
      return performance.now() - startMs;
    };
    times.open.push(await time(() => page.goto(`file://${path}`)));
    await page.keyboard.press('/');
    times.search.push(await time(() => page.keyboard.insertText('meter rate')));
    await page.close();
  }
  return {
    cases: result.cases.length,
    kilobytes: Math.round(Buffer.byteLength(html) / 1000),
    openMs: Math.round(quantile(times.open, 0.5) ?? NaN),
    searchMs: Math.round(quantile(times.search, 0.5) ?? NaN),
  };
}

export async function benchReport(): Promise<ReportRow[]> {
  const folder = await mkdtemp(join(tmpdir(), 'switchproof-bench-'));
  const browser = await launchBrowser();
  try {
    const [out, page] = [join(folder, 'run'), join(folder, 'report.html')];
    const run = ['run', 'smoke', '--topology', 'reference', '--out', out];
    await execa(process.execPath, [join(packageRoot, 'bin/switchproof.js'), ...run]);
    const result = readResult(out);
    return [
      await timeReport(browser, result, page),
      await timeReport(browser, withManyCases(result), page),
    ];
  } finally {
    await browser.close();
    await rm(folder, { recursive: true });
  }
}
