// What a program's TAP says, test by test.
import { type FinalResults, Parser, type Result as TestPoint } from 'tap-parser';
import { stringify } from 'yaml';

export interface TapPoint {
  /** The names of its subtests, outermost first, and then its own. */
  path: string[];
  ok: boolean;
  skip?: string;
  todo?: string;
  /** Its YAML block, or the comments that follow it. */
  details: string;
  durationMs: number;
}

export interface TapReading {
  points: TapPoint[];
  /** Why the stream as a whole cannot be believed. */
  problems: string[];
  /** The reason of a plan of `1..0`. */
  skipsAll?: string;
}

const MAX_DETAIL_LENGTH = 4000;
const MAX_DEPTH = 32;

function directive(written: boolean | string): string | undefined {
  if (typeof written === 'string') return written;
  return written ? 'No reason was given.' : undefined;
}

function pointOf(point: TestPoint, name: string): TapPoint {
  const block: unknown = point.diag;
  return {
    path: [name],
    ok: point.ok,
    skip: directive(point.skip),
    todo: directive(point.todo),
    details: block ? stringify(block).slice(0, MAX_DETAIL_LENGTH) : '',
    durationMs: Number.isFinite(point.time) ? Math.round(point.time ?? 0) : 0,
  };
}

function problemsOf({ bailout, failures, count, plan }: FinalResults, parser: Parser): string[] {
  if (bailout !== false) return [`It bailed out${bailout === true ? '' : `: ${bailout}`}.`];
  if (parser.syntheticPlan || plan.end === null)
    return [count === 0 ? 'It printed no TAP.' : 'It printed no plan, so it may have broken off.'];
  const planned = plan.skipAll ? 0 : plan.end - (plan.start ?? 1) + 1;
  if (count !== planned) return [`It planned ${planned} tests and ran ${count}.`];
  return failures.flatMap(({ tapError }) => (tapError ? `Its TAP is wrong: ${tapError}.` : []));
}

/** A subtest's own line adds nothing to its tests, unless it contradicts them. */
function joined(own: TapPoint, inner: TapReading): TapPoint[] {
  const points = inner.points.map((point) => ({
    ...point,
    path: [...own.path, ...point.path],
    todo: point.todo ?? own.todo,
  }));
  if (points.length === 0) return [{ ...own, skip: own.skip ?? inner.skipsAll }];
  const isExplained =
    own.ok || points.some(({ ok, todo, skip }) => !ok && skip === undefined && todo === own.todo);
  return isExplained ? points : [...points, own];
}

function follow(parser: Parser): TapReading {
  const reading: TapReading = { points: [], problems: [] };
  let subtest: { parser: Parser; reading: TapReading } | undefined;
  let last: TapPoint | undefined;
  const closeSubtest = (own: TapPoint): void => {
    const inner = subtest?.reading ?? { points: [], problems: [] };
    for (const point of joined(own, inner)) reading.points.push(point);
    for (const problem of inner.problems)
      reading.problems.push(`In "${own.path.join()}": ${problem}`);
    subtest = undefined;
  };
  const closeOrphan = (): void => {
    if (subtest)
      closeSubtest({ path: [subtest.parser.name], ok: true, details: '', durationMs: 0 });
  };
  parser.on('child', (child: Parser) => {
    closeOrphan();
    if (child.level > MAX_DEPTH) throw new RangeError(`Subtests are nested over ${MAX_DEPTH} deep`);
    subtest = { parser: child, reading: follow(child) };
  });
  parser.on('assert', (point: TestPoint) => {
    closeSubtest(pointOf(point, point.name || `${point.id || parser.count}`));
    last = reading.points.at(-1);
  });
  parser.on('comment', (line: string) => {
    if (last && !last.ok && last.details.length < MAX_DETAIL_LENGTH)
      last.details += line.replace(/^\s*# ?/, '');
  });
  parser.on('plan', () => (last = undefined));
  parser.on('complete', (results: FinalResults) => {
    closeOrphan();
    reading.problems.push(...problemsOf(results, parser));
    if (results.plan.skipAll) reading.skipsAll = results.plan.skipReason || 'No reason was given.';
  });
  return reading;
}

export function readTap(text: string): TapReading {
  const parser = new Parser({ preserveWhitespace: true });
  const reading = follow(parser);
  try {
    parser.end(text.replace(/^\ufeff/, '').replace(/\r\n?|[\u2028\u2029]/g, '\n'));
  } catch (error) {
    reading.problems.push(`Its TAP cannot be read. ${String(error)}.`);
  }
  return reading;
}
