import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { encodeMessage } from '../../harness/openflow/codec.js';
import { flowMessage, meterDeletion } from '../../harness/openflow/rules.js';
import { parseFlow, parseRules, ruleMessages } from '../../harness/openflow/text/read.js';
import { OPENFLOW_10, OPENFLOW_13 } from '../../harness/openflow/versions.js';
import { CASE_COOKIE, RIG_COOKIE } from '../../harness/session/cookies.js';
import { putBack } from '../../harness/session/put-back.js';
import {
  isAddition,
  noteChange,
  noteFound,
  noteOwed,
  openRuleLog,
  owedIn,
  undoNotes,
} from '../../harness/session/rule-changes.js';
import { hasHarnessCookie, isRule, isSwitchsOwn } from '../../harness/session/switch-rules.js';
import { scratchFolder } from '../support/command.js';

const rule = (text: string) => ruleMessages(parseRules(text)).filter(isRule)[0];
const meter = (rate: number) => rule(`meter=1,kbps,band=type=drop,rate=${rate}`);

const vendor = (subtype: number) =>
  ({ type: 'experimenter', experimenter: 0x4ea, subtype, data: Buffer.alloc(4) }) as const;

/** `later` reads the log as the next run would, after this one was killed. */
async function startLog(foreignMeters: number[] = []) {
  let log = await openRuleLog('a switch');
  onTestFinished(() => log.close());
  noteFound(log, [rule('priority=0,actions=normal')], OPENFLOW_13);
  const batches = [];
  const keep = async (messages) => batches.push(messages);
  return {
    note: (...rules) => rules.forEach((one) => noteChange(log, one, OPENFLOW_13, foreignMeters)),
    owe: (message, version = OPENFLOW_13) =>
      noteOwed(log, encodeMessage(message, 0, version).toString('hex')),
    async undo(attempt = keep) {
      const hasForeignMeters = foreignMeters.length > 0;
      await undoNotes(log, { hasForeignMeters, channelFor: () => ({ attempt }) });
      return batches.splice(0);
    },
    async later() {
      await log.close();
      return (log = await openRuleLog('a switch'));
    },
  };
}

beforeEach(() => {
  vi.stubEnv('XDG_STATE_HOME', scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
});

test("a rule that somebody has since put in the same place is not taken for the run's", async () => {
  const { note, later } = await startLog();
  note(
    meter(10_000),
    rule('cookie=7,arp,actions=drop'),
    rule('group_id=1,type=all,bucket=output:1'),
  );

  const log = await later();

  const isOurs = (one) => isAddition(log, one);
  const ours = [
    meter(10_000),
    meter(9984),
    rule('cookie=7,arp,actions=drop'),
    rule('group_id=1,type=all,bucket=output:1'),
  ];
  const theirs = [
    meter(77),
    rule('cookie=8,arp,actions=drop'),
    rule('cookie=7,ip,actions=drop'),
    rule('group_id=1,type=select,bucket=output:1'),
  ];
  expect(ours.filter(isOurs)).toEqual(ours);
  expect(theirs.filter(isOurs)).toEqual([]);
});

test.for([
  ['confirmed', async () => [], false],
  ['lost', () => Promise.reject(new Error('Lost.')), true],
] as const)('a meter whose deletion is %s', async ([, attempt, isKept]) => {
  const { note, undo, later } = await startLog();
  note(meter(500), meterDeletion(1));

  await undo(attempt).catch(() => undefined);

  expect(isAddition(await later(), meter(500))).toBe(isKept);
});

test("the undo of a vendor's change is kept with its version until it is sent", async () => {
  const { owe, undo, later } = await startLog();
  owe(vendor(1), OPENFLOW_10);
  await undo();
  owe(vendor(2), OPENFLOW_10);
  owe(vendor(3), OPENFLOW_10);

  expect(owedIn(await later())).toMatchObject(
    [3, 2].map((subtype) => ({ version: OPENFLOW_10, message: vendor(subtype) })),
  );
});

test('flows go first, also from the tables that they taught, and what is owed goes last', async () => {
  const { note, owe, undo } = await startLog();
  const teacher = parseFlow('table=3,ip,actions=learn(table=9,NXM_OF_ETH_SRC[])');
  owe(vendor(1));
  note(
    meter(500),
    rule('group_id=1,type=all'),
    flowMessage({ ...teacher, cookie: CASE_COOKIE | 1n }),
  );

  const sent = (await undo()).flat().map(({ type, tableId }) => tableId ?? type);

  expect(sent).toEqual([3, 9, 'groupMod', 'meterMod', 'experimenter']);
});

test('many meters go in small batches, and one that was there before stays', async () => {
  const { note, undo } = await startLog([7]);
  for (let meterId = 1; meterId <= 2000; meterId++) note({ ...meter(1000), meterId });

  const batches = await undo();

  expect(Math.max(...batches.map(({ length }) => length))).toBeLessThanOrEqual(64);
  expect(batches.flat()).toHaveLength(1999);
  expect(batches.flat()).not.toContainEqual(meterDeletion(7));
  expect(await undo()).toEqual([]);
});

test.for([
  ['priority=0,actions=normal', [0], true],
  ['table=200,priority=0,actions=drop', [100, 200], true],
  ['table=0,priority=5,actions=goto_table:100', [100, 200], true],
  ['table=0,priority=5,actions=goto_table:100', [0, 100], false],
  ['priority=0,arp,actions=normal', [0], false],
  ['actions=normal', [0], false],
] as const)("whether %s, with the tables %j, is the switch's own: %s", ([text, tables, isOwn]) => {
  expect(isSwitchsOwn(rule(text), tables)).toBe(isOwn);
});

test("putting back after a killed case does not bring one of the rig's flows back", async () => {
  const { owe, later } = await startLog();
  const rigFlow = rule(`cookie=${RIG_COOKIE},priority=1,in_port=1,actions=drop`);
  for (const undo of [rigFlow, meterDeletion(4)]) owe(undo);
  const sent = [];
  const attempt = async (messages) => (sent.push(...messages), []);
  const channel = { link: { version: OPENFLOW_13 }, attempt, query: async () => ({ entries: [] }) };

  await putBack(channel, await later(), { tables: [0] });

  expect(sent).toContainEqual(meterDeletion(4));
  expect(sent.filter(hasHarnessCookie)).toEqual([]);
});
