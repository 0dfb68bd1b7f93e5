// What the terminal and the page both say of a comparison.
import { formatCount } from '../../verdicts/figures.js';
import { groupBy } from '../group-by.js';
import type { CaseResult } from '../record.js';
import { countVerdicts, ExitStatus, worstOf } from '../tally.js';
import { deviceName, type Headline, warningsOf } from '../wording.js';
import { type CaseRow, type Column, type Comparison, statusOfComparison } from './comparison.js';

export interface Feature {
  name: string;
  /** For each run, such as `11 pass, 1 fail`. */
  cells: { tone?: CaseResult['verdict']; text: string }[];
}

/** A family of cases, such as `meter.rate`. Ids of two parts make a family of their suite. */
const familyOf = ({ id }: CaseRow): string => id.split('.').slice(0, -1).slice(0, 2).join('.');

export function featuresOf({ rows, columns }: Comparison): Feature[] {
  return [...groupBy(rows, familyOf)].map(([name, own]) => ({
    name,
    cells: columns.map((_, index) => {
      const cases = own.flatMap(({ cells }) => cells[index] ?? []);
      const counts = countVerdicts(cases).filter(([, count]) => count > 0);
      const text = counts.map(([verdict, count]) => `${count} ${verdict}`).join(', ');
      return { tone: worstOf(cases)?.verdict, text: text || 'not run' };
    }),
  }));
}

export function describeColumn({ name, result }: Column): string {
  const cautions = warningsOf(result).map(([lead]) => ` ${lead}`);
  return `${deviceName(result.device)}, ${result.run.startedAt.slice(0, 10)}, ${name}.${cautions.join('')}`;
}

export function headlineOfComparison(comparison: Comparison): Headline {
  const regressions = comparison.changes.filter(({ kind }) => kind === 'regression').length;
  if (regressions > 0) return { tone: 'fail', text: formatCount(regressions, 'regression') };
  if (statusOfComparison(comparison) === ExitStatus.undecided)
    return {
      tone: 'inconclusive',
      text: 'Undecided: the latest run is incomplete, or left open what used to pass',
    };
  if (comparison.series.length > 0) return { tone: 'pass', text: 'No regression' };
  return { tone: 'unsupported', text: 'Different switches, so no regression was looked for' };
}

/** What makes two runs of one switch less alike than they look. */
export function cautionsOf({ series }: Comparison): string[] {
  const limitsOf = ({ result }: Column): string =>
    JSON.stringify(result.profile.limits.map(({ name, value }) => [name, value]));
  return series.flatMap((own) =>
    own.flatMap((column, index) => {
      const before = own[index - 1];
      if (!before) return [];
      const ids = new Set(column.result.cases.map(({ id }) => id));
      const dropped = new Set(before.result.cases.map(({ id }) => id).filter((id) => !ids.has(id)));
      return [
        dropped.size > 0 &&
          `${column.label} did not run ${formatCount(dropped.size, 'case')} of ${before.label}.`,
        limitsOf(before) !== limitsOf(column) &&
          `${before.label} and ${column.label} were judged by different limits.`,
      ].filter((text) => text !== false);
    }),
  );
}
