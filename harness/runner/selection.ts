// From the command line's choices to the cases that run.
import { InputError, messageOf } from '../system/errors.js';
import { suggestion } from '../system/suggestion.js';
import { asTag } from '../verdicts/cases.js';
import type { CaseEntry } from './case-entry.js';

export interface Filter {
  grep?: string;
  /** A case needs one of these. */
  tags: readonly string[];
}

function compile(grep: string): RegExp {
  try {
    return new RegExp(grep);
  } catch (error) {
    throw new InputError(`--grep: ${messageOf(error)}.`);
  }
}

/** Throws if the filter leaves nothing, since an empty run would look like a good one. */
export function applyFilter(cases: readonly CaseEntry[], { grep, tags }: Filter): CaseEntry[] {
  const known = [...new Set(cases.flatMap((entry) => entry.tags))].sort();
  const stranger = tags.map(asTag).find((tag) => !known.includes(tag));
  if (stranger !== undefined) {
    throw new InputError(
      `--tag: no case has ${stranger}.${suggestion(stranger, known)} Tags: ${known.join(', ') || 'none'}.`,
    );
  }
  const pattern = compile(grep ?? '');
  const chosen = cases.filter(
    (entry) =>
      pattern.test(entry.id) &&
      (tags.length === 0 || tags.some((tag) => entry.tags.includes(asTag(tag)))),
  );
  if (chosen.length > 0) return chosen;
  const ids = cases.map(({ id }) => id);
  const hint = ids.some((id) => pattern.test(id))
    ? ' with that tag.'
    : `.${suggestion(grep ?? '', ids)}`;
  throw new InputError(`No case id matches --grep ${grep ?? ''}${hint} See \`switchproof list\`.`);
}
