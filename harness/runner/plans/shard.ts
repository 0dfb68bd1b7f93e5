// One testbed's share of a run.
import { createHash } from 'node:crypto';
import type { Result } from '../../report/record.js';
import { isRigCase } from '../../verdicts/cases.js';
import { type CaseGroup, listCases } from '../catalogue.js';
import { segmentsOf, titlePattern } from '../stages.js';

export type Shard = Pick<NonNullable<Result['run']['shard']>, 'index' | 'total'>;

/** The same on every machine that shares out the same cases. */
export function selectionHash(groups: readonly CaseGroup[], repeat: number): string {
  const ids = groups.flat().map(({ id }) => id);
  return createHash('sha256').update(JSON.stringify({ ids, repeat })).digest('hex');
}

/** Playwright shares out the cases, by files. Programs and patterns go round in turn. Each shard checks its rig. */
export async function groupsOfShard(
  groups: readonly CaseGroup[],
  { index, total }: Shard,
): Promise<CaseGroup[]> {
  const shared = groups.map((group) =>
    group.filter((entry) => !isRigCase(entry) && !entry.pattern),
  );
  // Each group by itself, or the shipped ones would be joined with a file in them twice.
  const segments = shared.flatMap((group) => segmentsOf([group], 2));
  const projects = segments
    .flatMap((segment) => ('stages' in segment ? segment.stages : []))
    .map(({ parts }) => ({
      files: parts.map(({ file }) => file),
      pattern: titlePattern(parts.flatMap(({ ids }) => ids)),
    }));
  const cases = projects.length > 0 ? await listCases(projects, `--shard=${index}/${total}`) : [];
  const dealt = [
    ...segments.flatMap((segment) => ('program' in segment ? segment.entry : [])),
    ...groups.flat().filter(({ pattern }) => pattern),
  ].filter((_, turn) => turn % total === index - 1);
  const own = new Set([...cases, ...dealt].map(({ id }) => id));
  return groups.map((group) => group.filter((entry) => isRigCase(entry) || own.has(entry.id)));
}
