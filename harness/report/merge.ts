// Joins the results of a run's shards into one.
import { randomUUID } from 'node:crypto';
import { InputError } from '../system/errors.js';
import type { Measurement } from '../verdicts/measurement.js';
import type { CaseResult, Finding, Result } from './record.js';
import { EVIDENCE_FOLDER } from './result-folder.js';

export interface Part {
  /** How the user named it. */
  name: string;
  result: Result;
}

type Derivation = Measurement['derivation'];
type Shard = Part & NonNullable<Result['run']['shard']>;

/** What all shards must share, for their verdicts to be about one thing. */
const shared: Record<string, (shard: Shard) => string> = {
  firmware: ({ result }) => result.device.firmware,
  model: ({ result }) => `${result.device.vendor} ${result.device.model}`,
  'kind of device': ({ result }) => (result.device.emulated ? 'emulated' : 'real'),
  'seeded faults': ({ result }) => result.device.seeded.toSorted().join(', '),
  'OpenFlow version': ({ result }) => result.device.openflowVersion,
};

const sharedByRuns: typeof shared = {
  'number of shards': ({ total }) => `${total}`,
  'version of switchproof': ({ result }) => result.run.harnessVersion,
  'selection of cases': ({ selection }) => selection.slice(0, 12),
  limits: ({ result }) => result.profile.limits.map((one) => `${one.name} ${one.value}`).join(', '),
};

function requireSame(shards: readonly Shard[], facts: typeof shared): void {
  const [first] = shards;
  for (const [what, factOf] of Object.entries(facts)) {
    const odd = shards.find((shard) => first && factOf(shard) !== factOf(first));
    if (!first || !odd) continue;
    throw new InputError(
      `The parts differ in their ${what}: ${first.name} has "${factOf(first)}", ${odd.name} has "${factOf(odd)}".`,
    );
  }
}

/** A shard that never reached its switch knows nothing of it, and has no cases to mix in. */
const hasReached = ({ result }: Shard): boolean => result.device.datapathId !== '';

function shardsOf(parts: readonly Part[]): Shard[] {
  const shards = parts.map((part): Shard => {
    const { shard } = part.result.run;
    if (shard) return { ...part, ...shard };
    throw new InputError(
      `${part.name} was not run with --shard. To set runs side by side, use compare.`,
    );
  });
  requireSame(shards.filter(hasReached), shared);
  requireSame(shards, sharedByRuns);
  for (const shard of shards) {
    const twin = shards.find(({ index }) => index === shard.index);
    if (twin && twin !== shard)
      throw new InputError(`${twin.name} and ${shard.name} are both shard ${shard.index}.`);
  }
  return shards.sort((one, other) => one.index - other.index);
}

export function evidenceFolderOfShard(index: number): string {
  return `${EVIDENCE_FOLDER}/shard-${index}`;
}

/** A derivation names its captures at any depth. */
function withPaths(derivation: Derivation, moved: (path: string) => string): Derivation {
  const parse: (text: string, reviver: (key: string, value: unknown) => unknown) => Derivation =
    JSON.parse;
  return (
    derivation &&
    parse(JSON.stringify(derivation), (key, value) =>
      key === 'capture' && typeof value === 'string' ? moved(value) : value,
    )
  );
}

/** Each testbed has checked its own rig, so those cases become rounds. */
function casesOf(shards: readonly Shard[]): CaseResult[] {
  const rounds = new Map<string, number>();
  return shards.flatMap(({ index, result }) =>
    result.cases.map((one) => {
      const repeat = rounds.get(one.id) ?? 0;
      rounds.set(one.id, repeat + 1);
      const moved = (path: string): string =>
        path.replace(new RegExp(`^${EVIDENCE_FOLDER}(?=/)`), evidenceFolderOfShard(index));
      const measurements = one.measurements.map((figure) => ({
        ...figure,
        derivation: withPaths(figure.derivation, moved),
      }));
      return { ...one, repeat, measurements, evidence: one.evidence.map(moved) };
    }),
  );
}

/** What all shards agree on stands once. The rest says which shard it is from. */
function joinNamed<T extends Pick<Finding, 'name' | 'value'>>(
  shards: readonly Shard[],
  listOf: (result: Result) => T[],
): T[] {
  const all = shards.flatMap(({ index, result }) => listOf(result).map((one) => ({ index, one })));
  return all.flatMap((entry) => {
    const namesakes = all.filter(({ one }) => one.name === entry.one.name);
    if (namesakes.some(({ one }) => one.value !== entry.one.value))
      return [{ ...entry.one, name: `${entry.one.name} (shard ${entry.index})` }];
    return namesakes[0] === entry ? [entry.one] : [];
  });
}

function gapsIn(shards: readonly Shard[], total: number): string[] {
  return Array.from({ length: total }, (_, at) => at + 1).flatMap((index) => {
    const run = shards.find((shard) => shard.index === index)?.result.run;
    if (!run) return `Shard ${index} of ${total} is missing.`;
    return run.complete ? [] : `Shard ${index} did not finish: ${run.stoppedBecause ?? ''}`;
  });
}

export function mergeResults(parts: readonly Part[]): Result {
  const shards = shardsOf(parts);
  const first = shards.find(hasReached) ?? shards[0];
  if (!first) throw new InputError('There is nothing to merge.');
  const runs = shards.map(({ result }) => result.run);
  const startedAt = runs.map((run) => run.startedAt).sort()[0] ?? '';
  const endedAtMs = Math.max(...runs.map((run) => Date.parse(run.startedAt) + run.durationMs));
  const gaps = gapsIn(shards, first.total);
  const heldBack = new Map(runs.flatMap((run) => run.heldBack).map((one) => [one.id, one]));
  return {
    ...first.result,
    run: {
      ...first.result.run,
      id: randomUUID(),
      startedAt,
      durationMs: endedAtMs - Date.parse(startedAt) || 0,
      complete: gaps.length === 0,
      stoppedBecause: gaps.join(' ') || undefined,
      planned: runs.reduce((sum, { planned }) => sum + planned, 0),
      heldBack: [...heldBack.values()],
      shard: undefined,
      parts: shards.map(({ index, result: { run, device } }) => ({
        index,
        id: run.id,
        seed: run.seed,
        topology: run.topology,
        serialNumber: device.serialNumber,
        datapathId: device.datapathId,
      })),
    },
    device: {
      ...first.result.device,
      deviations: joinNamed(shards, ({ device }) => device.deviations),
    },
    findings: joinNamed(shards, ({ findings }) => findings),
    cases: casesOf(shards),
  };
}
