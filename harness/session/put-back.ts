// Makes a switch as the undo log says that it was found, at the end of a run or after one that was killed.
import type { OpenFlowCapability } from '../drivers/device.js';
import { Channel } from '../openflow/channel.js';
import { versionName } from '../openflow/versions.js';
import { messageOf, RigError } from '../system/errors.js';
import { foundIn, isAddition, noteFound, owedIn, type RuleLog } from './rule-changes.js';
import {
  addRules,
  countRules,
  hasHarnessCookie,
  isRule,
  listRules,
  placeOf,
  readRules,
  removeRules,
  type Rule,
} from './switch-rules.js';

export interface Reach {
  openflow: OpenFlowCapability;
  /** The flow tables that the run may use. */
  tables: readonly number[];
}

interface PutBack {
  removed: Rule[];
  restored: Rule[];
  problems: string[];
}

/** A connection of another version. Where switches dial the harness, it may be another's. */
async function channelBeside(
  first: Channel,
  version: number,
  { openflow }: Reach,
): Promise<Channel> {
  const idOf = async (channel: Channel): Promise<bigint> =>
    (await channel.request({ type: 'featuresRequest' }, 'featuresReply')).datapathId;
  const wanted = await idOf(first);
  const second = new Channel(await openflow.connect([version]));
  try {
    if ((await idOf(second)) === wanted) return second;
    throw new RigError('Another switch answered on the control port.');
  } catch (error) {
    second.link.close();
    throw error;
  }
}

/** Each goes over a connection of its own version. Gives what could not be sent. */
async function sendOwed(channel: Channel, log: RuleLog, reach: Reach): Promise<string[]> {
  // An undo may put back one of the rig's own flows, and the rig has gone by now.
  const owed = owedIn(log).filter(({ message }) => !(isRule(message) && hasHarnessCookie(message)));
  const problems: string[] = [];
  for (const wanted of new Set(owed.map(({ version }) => version))) {
    let used: Channel | undefined;
    try {
      used =
        wanted === channel.link.version ? channel : await channelBeside(channel, wanted, reach);
      await used.attempt(
        owed.flatMap(({ version, message }) => (version === wanted ? [message] : [])),
      );
    } catch (error) {
      if (used === channel) throw error;
      problems.push(
        `A run's vendor settings, such as rate limiters, are still on the switch. ${messageOf(error)}`,
      );
    }
    if (used !== channel) used?.link.close();
  }
  return problems;
}

/** A rule that was found goes back only if its place is empty: a newer one is its owner's choice. */
export async function putBack(channel: Channel, log: RuleLog, reach: Reach): Promise<PutBack> {
  const found = foundIn(log).map(({ message }) => message);
  const isOurs = (rule: Rule): boolean => isAddition(log, rule);
  const removed = (await readRules(channel, reach.tables)).filter(isOurs);
  await removeRules(channel, removed);
  const problems = await sendOwed(channel, log, reach);

  const present = await readRules(channel, reach.tables);
  const taken = new Set(present.map(placeOf));
  const restored = found.filter(isRule).filter((rule) => !taken.has(placeOf(rule)));
  const stuck = present.filter(isOurs);
  // From here on, what is in one of those places is its owner's again.
  log.forget(restored.map(placeOf));
  const refused = await addRules(channel, restored);
  await channel.attempt(found.filter((message) => !isRule(message)));
  noteFound(log, refused, channel.link.version);

  if (stuck.length > 0)
    problems.push(`The switch has kept ${countRules(stuck)} of a run:${listRules(stuck)}`);
  if (refused.length > 0)
    problems.push(
      `The switch refused to take back ${countRules(refused)}:${listRules(refused)}\nThe next run tries again. To give up, delete ${log.path ?? 'the undo log'}.`,
    );
  return { removed, restored, problems };
}

/** OpenFlow 1.0 can neither see nor restore all that a run over 1.3 has changed. */
async function putBackOver(
  first: Channel,
  version: number,
  log: RuleLog,
  reach: Reach,
): Promise<PutBack> {
  const channel = await channelBeside(first, version, reach).catch((error: unknown) => {
    const name = versionName(version);
    throw new RigError(
      `An earlier run over OpenFlow ${name} has left changes on the switch. ${messageOf(error)} ` +
        `Run \`switchproof doctor\` once with openflow: "${name}" in the topology, to undo them.`,
    );
  });
  return putBack(channel, log, reach).finally(() => channel.link.close());
}

/** Gives sentences for the user. */
export async function recover(channel: Channel, log: RuleLog, reach: Reach): Promise<string[]> {
  const version = foundIn(log)[0]?.version;
  if (version === undefined) return [];
  const isSameVersion = version === channel.link.version;
  // The driver has replaced that run's bridge or instance already.
  if (!isSameVersion && reach.openflow.isMadeForRun) return [];
  const { removed, restored, problems } = await (isSameVersion
    ? putBack(channel, log, reach)
    : putBackOver(channel, version, log, reach));
  return [
    ...(removed.length > 0 ? [`Removed ${countRules(removed)} that an earlier run had left.`] : []),
    ...(restored.length > 0
      ? [`Put back ${countRules(restored)} that an earlier run had set aside.`]
      : []),
    ...problems,
  ];
}
