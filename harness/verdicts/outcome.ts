// What a case did and saw, and the verdict that follows from it.
import { z } from 'zod';
import type { Verdict } from '../analysis/verdict.js';
import { type Check, resultSchema } from '../report/record.js';
import { describeMeasurement } from './figures.js';

export const LOG_ATTACHMENT = 'switchproof-log';

/** The one rule that a lost control channel breaks. It voids every other finding of its case. */
export const SURVIVAL_RULE = 'the switch survives';

export const caseLogSchema = resultSchema.shape.cases.element
  .pick({
    measurements: true,
    checks: true,
    notes: true,
    installed: true,
    plots: true,
    evidence: true,
  })
  .extend({ unsupported: z.string().optional(), heldBack: z.string().optional() });

export type CaseLog = z.infer<typeof caseLogSchema>;

export function emptyLog(): CaseLog {
  return { measurements: [], checks: [], notes: [], installed: [], plots: [], evidence: [] };
}

const WIDE_INTERVAL_ADVICE =
  'The interval lies across a limit. Free the processor, or use a faster host; ' +
  'if the interval is already narrow, the switch is at the limit itself.';

function describeBreach({ rule, seen }: Check): string {
  return `Not true: ${rule}.${seen === undefined ? '' : ` Seen: ${seen}.`}`;
}

function describeSuccess({ measurements, checks }: CaseLog): string {
  const judged = measurements.filter(({ verdict }) => verdict !== undefined);
  if (judged.length > 0) return judged.slice(0, 3).map(describeMeasurement).join(' ');
  const [only, ...others] = checks;
  return only && others.length === 0 ? `True: ${only.rule}.` : `All ${checks.length} rules held.`;
}

/** `thrown` holds the case's errors, each as `Name: message`. */
export function verdictOf(log: CaseLog, thrown: string[]): { verdict: Verdict; reason: string } {
  const withVerdict = (wanted: Verdict): string[] =>
    log.measurements.filter(({ verdict }) => verdict === wanted).map(describeMeasurement);
  // What was seen to be wrong stays wrong, whatever happened afterwards.
  const breaches = [
    ...withVerdict('fail'),
    ...log.checks.filter(({ held }) => !held).map(describeBreach),
  ];
  if (breaches.length > 0) return { verdict: 'fail', reason: breaches.slice(0, 6).join('\n') };

  const doubt = /^(Inconclusive|Disturbed): /;
  const beyondVersion = /^Inexpressible: /;
  const error = thrown.find((text) => !doubt.test(text) && !beyondVersion.test(text));
  if (error !== undefined)
    return {
      verdict: 'error',
      reason: error.replace(/^(RigError|ChannelLost|Refusal|BadReply|Error): /, ''),
    };
  if (thrown[0] !== undefined && beyondVersion.test(thrown[0]))
    return { verdict: 'unsupported', reason: thrown[0].replace(beyondVersion, '') };
  if (thrown[0] !== undefined)
    return { verdict: 'inconclusive', reason: thrown[0].replace(doubt, '') };
  if (log.unsupported !== undefined) return { verdict: 'unsupported', reason: log.unsupported };

  if (log.heldBack !== undefined)
    return {
      verdict: 'error',
      reason: 'Only a disruptive case may hold itself back, before its first check.',
    };

  const undecided = withVerdict('inconclusive');
  if (undecided.length > 0)
    return { verdict: 'inconclusive', reason: [...undecided, WIDE_INTERVAL_ADVICE].join('\n') };
  if (log.checks.length === 0 && withVerdict('pass').length === 0)
    return { verdict: 'error', reason: 'The case checked nothing.' };
  return { verdict: 'pass', reason: describeSuccess(log) };
}
