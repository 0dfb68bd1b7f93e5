// `result.csv`: a row for each measurement, and one for each case that has none.
import type { Measurement } from '../../verdicts/measurement.js';
import type { CaseResult, Result } from '../record.js';
import { showable } from '../showable.js';
import { deviceName } from '../wording.js';

type Cell = string | number | undefined;

interface Row {
  result: Result;
  one: CaseResult;
  figure?: Measurement;
}

const columns: Record<string, (row: Row) => Cell> = {
  case: ({ one }) => one.id,
  round: ({ one }) => one.repeat + 1,
  title: ({ one }) => one.title,
  verdict: ({ one }) => one.verdict,
  known_issue: ({ one }) => one.knownIssue?.reason,
  reason: ({ one }) => one.reason,
  duration_ms: ({ one }) => one.durationMs,
  measurement: ({ figure }) => figure?.name,
  unit: ({ figure }) => figure?.unit,
  value: ({ figure }) => figure?.value,
  low: ({ figure }) => figure?.low,
  high: ({ figure }) => figure?.high,
  expected: ({ figure }) => figure?.expected,
  min: ({ figure }) => figure?.min,
  max: ({ figure }) => figure?.max,
  measurement_verdict: ({ figure }) => figure?.verdict,
  device: ({ result }) => deviceName(result.device),
  run: ({ result }) => result.run.id,
  run_complete: ({ result }) => `${result.run.complete}`,
};

/** Excel takes a file without it for the local code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** Where a spreadsheet may see a cell begin: with `;` as its separator, it ignores our quotes. */
const FORMULA_START = /(?<=^|[;\t\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function written(cell: Cell): string {
  if (typeof cell !== 'string') return `${cell ?? ''}`;
  return `"${showable(cell).replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
}

export function renderCsv(result: Result): string {
  const rows = result.cases.flatMap((one): Row[] =>
    one.measurements.length > 0
      ? one.measurements.map((figure) => ({ result, one, figure }))
      : [{ result, one }],
  );
  const lines = rows.map((row) => Object.values(columns).map((cellOf) => written(cellOf(row))));
  return (
    BYTE_ORDER_MARK + [Object.keys(columns), ...lines].map((line) => `${line.join()}\r\n`).join('')
  );
}
