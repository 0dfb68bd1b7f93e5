// What `verify` found, as lines for a terminal.
import { namedCases, rulingLines } from '../report/certificate/text.js';
import { painted, plainText } from '../report/terminal.js';
import { formatCount } from '../verdicts/figures.js';
import type { Verification } from './verify.js';

const MOST_PROBLEMS = 20;

function takenLines({ cases }: Verification, isVerbose: boolean): string[] {
  return cases.flatMap(({ id, taken: { figures, rules, verdict } }) => {
    const quoted = (texts: string[]): string[] => texts.map((text) => `"${text}"`);
    const parts = [
      ...quoted(figures),
      ...(isVerbose || rules.length === 0 ? quoted(rules) : [formatCount(rules.length, 'rule')]),
      ...(verdict === undefined ? [] : [`why it is ${verdict}`]),
    ];
    return parts.length > 0 ? [`  ${id}: ${parts.join(', ')}`] : [];
  });
}

function rejection(problems: readonly string[], isVerbose: boolean): string {
  const shown = isVerbose ? problems : problems.slice(0, MOST_PROBLEMS);
  const more = problems.length - shown.length;
  return [
    `${painted('fail', 'REJECTED')}: do not rely on this bundle.`,
    ...shown.map((text) => `  ${plainText(text).replaceAll('\n', ' ')}`),
    ...(more > 0 ? [`  And ${more} more; --verbose shows all.`] : []),
  ].join('\n');
}

export function verificationText(found: Verification, isVerbose: boolean): string {
  const { problems, statement, cases, strangers, unlikeReports } = found;
  if (problems.length > 0 || !statement) return rejection(problems, isVerbose);
  const taken = takenLines(found, isVerbose);
  const reworked = cases.reduce((sum, { figures }) => sum + figures, 0);
  const all = cases.reduce((sum, one) => sum + one.taken.figures.length, reworked);
  const lines = [
    taken.length > 0 &&
      'Not worked out again, but taken from the record and judged from there (what the switch said, and rules):',
    ...taken,
    unlikeReports.length > 0 &&
      `Not as this switchproof writes them: ${unlikeReports.join(', ')}. Read what \`switchproof report --out\` makes instead.`,
    strangers.length > 0 && `Not part of the bundle: ${namedCases(strangers)}.`,
  ].filter((line) => line !== false);
  const summary = [
    `${formatCount(found.files, 'file')} match their hashes. ${found.signature ?? ''}`,
    `${reworked} of ${formatCount(all, 'measurement')} were worked out again from the captures, and agree.`,
    `The limits, the verdicts of ${formatCount(cases.length, 'case')} and the decision follow from the measurements and rules.`,
  ];
  return [
    ...lines.map((line) => plainText(line).replaceAll('\n', ' ')),
    '',
    `${painted('pass', 'VERIFIED')}: ${plainText(summary.join('\n  '))}`,
    `The bundle states: ${rulingLines(statement.certificate, statement.profile, statement.result)}`,
  ].join('\n');
}
