// A switch in a run's hands: whose rules are on it, and how it is handed back as it was found.
import { writeFileSync } from 'node:fs';
import type { Channel } from '../openflow/channel.js';
import { encodeMessage } from '../openflow/codec.js';
import { WHOLE_FRAME } from '../openflow/reserved.js';
import { formatMessage } from '../openflow/text/print.js';
import type { MessageOf } from '../openflow/v13/messages.js';
import { isExpressible, OPENFLOW_10, OPENFLOW_13 } from '../openflow/versions.js';
import { messageOf, RigError } from '../system/errors.js';
import { datapathOf } from './lock-keys.js';
import { type LockRequest, takeLocks } from './lock.js';
import { putBack, type Reach, recover } from './put-back.js';
import { foundIn, noteFound, openRuleLog, type RuleLog } from './rule-changes.js';
import {
  countRules,
  hasHarnessCookie,
  isRule,
  isSwitchsOwn,
  listRules,
  readRules,
  removeRules,
  type Rule,
} from './switch-rules.js';

export interface BorrowOptions extends Reach {
  lockRequest: LockRequest;
  takeOver: boolean;
  /** Where to list what is taken over. Without it, nothing of anyone else's is refused or removed. */
  savePath?: string;
  /** Hears of each change as it is made, since the switch may yet be refused. */
  tell(remarks: readonly string[]): void;
}

export interface HeldSwitch {
  /** Other people's rules that stay on the switch. */
  foreign: Rule[];
  undoLog: RuleLog;
  /** Whether a new connection leads to this switch. */
  isBehind(channel: Channel): Promise<boolean>;
  /** Gives what is not as it was found. */
  handBack(channel: Channel): Promise<string[]>;
  /** For a lost switch. Empties the undo log, and says so, if the driver's own undo leaves nothing to do. */
  writeOff(): boolean;
}

export const LEFT_FOR_LATER =
  'The switch is not yet as it was found; the next run, or `switchproof doctor`, puts it back.';

export function describeForeign(rules: readonly Rule[]): string {
  return `The switch holds ${countRules(rules)} that switchproof did not put there:${listRules(rules)}`;
}

export const WHY_REFUSED =
  'They could falsify verdicts, and a run disturbs a switch that is in service.';
export const TAKE_OVER_ADVICE =
  'Remove them, or add --take-over: they are then saved, removed for the run, and put back afterwards.';

async function readSettings(channel: Channel): Promise<MessageOf<'setConfig'>> {
  return {
    ...(await channel.request({ type: 'getConfigRequest' }, 'getConfigReply')),
    type: 'setConfig',
  };
}

/** Open vSwitch sends a controller that dialled it none until this length is set. */
export async function askForPacketIns(channel: Channel): Promise<void> {
  await channel.attempt([{ ...(await readSettings(channel)), missSendLength: WHOLE_FRAME }]);
}

function requireVacant(
  rules: readonly Rule[],
  foreign: readonly Rule[],
  { savePath }: BorrowOptions,
): void {
  const marked = rules.filter(hasHarnessCookie);
  if (marked.length > 0)
    throw new RigError(
      `The switch holds ${countRules(marked)} of a switchproof run that this host has no undo log of. ` +
        'It may be going on from another host. If it is over, add --take-over, which removes them.',
    );
  if (foreign.length > 0 && savePath !== undefined)
    throw new RigError(`${describeForeign(foreign)}\n${WHY_REFUSED} ${TAKE_OVER_ADVICE}`);
}

/** Open vSwitch, for one, leaves out of a flow's listing whatever OpenFlow 1.0 cannot say. */
function requireFaithfulView({ link }: Channel, rules: readonly Rule[]): void {
  if (link.version !== OPENFLOW_10 || !link.peerVersions.includes(OPENFLOW_13)) return;
  throw new RigError(
    `${describeForeign(rules)}\nOpenFlow 1.0 may not show all of them, so they could not be put back. Remove them, or take the field openflow out of the topology.`,
  );
}

/** For a switch that ends with the run. */
export async function ownSwitch(channel: Channel): Promise<HeldSwitch> {
  await askForPacketIns(channel);
  return {
    foreign: [],
    undoLog: await openRuleLog(),
    isBehind: () => Promise.resolve(false),
    handBack: () => Promise.resolve([]),
    writeOff: () => true,
  };
}

/** The switch stays locked until this process ends. */
export async function borrowSwitch(channel: Channel, options: BorrowOptions): Promise<HeldSwitch> {
  const { lockRequest, tables, takeOver, savePath } = options;
  const datapath = await datapathOf(channel);
  await takeLocks([datapath], lockRequest);
  const undoLog = await openRuleLog(datapath.key);
  options.tell(await recover(channel, undoLog, options));
  const isForeign = (rule: Rule): boolean => !hasHarnessCookie(rule) && !isSwitchsOwn(rule, tables);
  const rules = await readRules(channel, tables);
  let foreign = rules.filter(isForeign);
  if (!takeOver) requireVacant(rules, foreign, options);

  const settings = await readSettings(channel);
  // A case may replace a table-miss entry, and a meter takes its flows with it, so all are kept.
  const kept =
    savePath === undefined
      ? []
      : rules.filter(
          (rule) =>
            !hasHarnessCookie(rule) &&
            isExpressible(() => encodeMessage(rule, 0, channel.link.version)),
        );
  // A table outside the run's may lead frames to it, as HP's table 0 does.
  const inTheWay = kept.filter(
    (rule) => isForeign(rule) && (rule.type !== 'flowMod' || tables.includes(rule.tableId)),
  );
  if (savePath !== undefined && inTheWay.length > 0) {
    requireFaithfulView(channel, inTheWay);
    writeFileSync(savePath, inTheWay.map((rule) => `${formatMessage(rule)}\n`).join(''));
    options.tell([`Took over ${countRules(inTheWay)}, saved in ${savePath}.`]);
  }
  // What the switch has just refused to take back stays owed.
  const owed = foundIn(undoLog).flatMap(({ message }) => (isRule(message) ? [message] : []));
  noteFound(
    undoLog,
    [
      settings,
      ...kept,
      ...owed.filter((rule) => isExpressible(() => encodeMessage(rule, 0, channel.link.version))),
    ],
    channel.link.version,
  );
  try {
    await removeRules(channel, [...rules.filter(hasHarnessCookie), ...inTheWay]);
    if (inTheWay.length > 0) foreign = (await readRules(channel, tables)).filter(isForeign);
    await askForPacketIns(channel);
  } catch (error) {
    const { problems } = await putBack(channel, undoLog, options).catch(() => ({
      problems: [LEFT_FOR_LATER],
    }));
    throw new RigError([messageOf(error), ...problems].join(' '));
  }
  return {
    foreign,
    undoLog,
    isBehind: async (other) => (await datapathOf(other)).key === datapath.key,
    handBack: async (current) => (await putBack(current, undoLog, options)).problems,
    writeOff(): boolean {
      // The driver has made the bridge or instance, and removes it with all its rules.
      if (!options.openflow.isMadeForRun || inTheWay.length > 0) return false;
      undoLog.reset();
      return true;
    },
  };
}
