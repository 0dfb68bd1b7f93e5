// The paper's second application: replace a wildcard rule that covers few flows by exact ones.
import { flowCount } from '../../analysis/sampling/flow-count.js';
import { seenFlows, type Survey } from '../../analysis/sampling/hidden-flows.js';
import type { Estimate } from '../../analysis/verdict.js';
import type { FlowSpec } from '../../openflow/rules.js';
import { exactRule } from './exact-rule.js';

export interface CollectionLimits {
  /** The most flows for which exact rules are worth it. */
  mostFlows: number;
  /** A flow that sent fewer frames during the survey may be overlooked. Default: 1. */
  leastFrames?: number;
}

export interface Collection {
  /** With `undecided` the rule stays too, but another survey may decide. */
  decision: 'replace' | 'keep' | 'undecided';
  reason: string;
  /** Absent if the switch held samples back. */
  flows?: Estimate;
  /** Add these, then delete the rule. Empty unless the decision is `replace`. */
  exactRules: FlowSpec[];
}

export function collectGarbage(
  rule: FlowSpec,
  survey: Survey,
  { mostFlows, leastFrames }: CollectionLimits,
): Collection {
  if (!(Number.isInteger(mostFlows) && mostFlows >= 1))
    throw new RangeError(`The most flows are a whole number from 1, not ${mostFlows}`);
  const seen = seenFlows(survey);
  const flows = survey.wasCapped ? undefined : flowCount(survey, leastFrames);
  const leave = (decision: 'keep' | 'undecided', reason: string): Collection => ({
    decision,
    reason,
    flows,
    exactRules: [],
  });
  if (seen.length > mostFlows)
    return leave('keep', `${seen.length} flows were seen, which is more than ${mostFlows}.`);
  if (survey.samples.some(({ flow }) => !flow))
    return leave('keep', 'The rule carries frames that no exact rule would match.');
  if (!flows) return leave('undecided', 'The switch held samples back. Allow more samples.');
  if (seen.length === 0)
    return leave(
      'undecided',
      'No sample came. The rule may be idle, or may not have been sampled.',
    );
  const range = `The rule covers ${flows.low} to ${flows.high} flows`;
  if (flows.high > mostFlows)
    return leave('undecided', `${range}, which may be more than ${mostFlows}. Shorten the period.`);
  const exactRules = seen.map(({ key }) => exactRule(rule, key));
  return { decision: 'replace', reason: `${range}.`, flows, exactRules };
}
