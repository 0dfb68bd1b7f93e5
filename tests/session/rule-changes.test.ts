import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { OPENFLOW_10, OPENFLOW_13 } from '../../harness/openflow/versions.js';
import { meterDeletion } from '../../harness/openflow/rules.js';
import { parseRules, ruleMessages } from '../../harness/openflow/text/read.js';
import { JournalledLedger } from '../../harness/runner/lab/journalled-ledger.js';
import { putBack } from '../../harness/session/put-back.js';
import { RuleJournal } from '../../harness/session/rule-changes.js';
import { hasHarnessCookie, isRule, isSwitchsOwn } from '../../harness/session/switch-rules.js';
import { RIG_COOKIE } from '../../harness/session/cookies.js';
import { scratchFolder } from '../support/command.js';

const rule = (text: string) => ruleMessages(parseRules(text)).filter(isRule)[0];
const meter = (rate: number) => rule(`meter=1,kbps,band=type=drop,rate=${rate}`);

/** `later` reads the journal as the next run would. The barrier is answered when the test says so. */
function startLedger(version = OPENFLOW_13) {
  const journal = new RuleJournal('a switch');
  journal.begin([rule('priority=0,actions=normal')], OPENFLOW_13);
  const barriers: (() => void)[] = [];
  const channel = Object({ barrier: () => new Promise<void>((done) => barriers.push(done)) });
  const later = () => new RuleJournal('a switch');
  return { ledger: new JournalledLedger([], journal, channel, version), barriers, later };
}

beforeEach(() => {
  vi.stubEnv('XDG_STATE_HOME', scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
});

test("a rule that somebody has since put in the same place is not taken for the run's", () => {
  const { ledger, later } = startLedger();
  ledger.note(meter(10_000));
  ledger.note(rule('cookie=7,arp,actions=drop'));
  ledger.note(rule('group_id=1,type=all,bucket=output:1'));

  const isOurs = later().additions();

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

test('a meter leaves the journal only once the switch has confirmed its deletion', async () => {
  const { ledger, barriers, later } = startLedger();
  const isJournalled = () => later().additions()(meter(500));
  const confirm = async () => {
    await expect.poll(() => barriers.length).toBe(1);
    expect(isJournalled()).toBe(true);
    barriers.pop()?.();
    await new Promise(setImmediate);
  };
  for (const message of [meter(500), meterDeletion(1), meter(500), meterDeletion(2)])
    ledger.note(message);
  await confirm();
  expect(isJournalled()).toBe(true);

  ledger.note(meterDeletion(1));
  await confirm();
  expect(isJournalled()).toBe(false);
});

test("the undo of a vendor's change is kept with its version until it is paid", () => {
  const { ledger, later } = startLedger(OPENFLOW_10);
  const [first, second, third] = [1, 2, 3].map(
    (subtype) =>
      ({ type: 'experimenter', experimenter: 0x4ea, subtype, data: Buffer.alloc(4) }) as const,
  );
  for (const undo of [first, second, third]) ledger.owe(undo);
  ledger.forget(second);

  expect(later().owed()).toMatchObject(
    [third, first].map((message) => ({ version: OPENFLOW_10, message })),
  );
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
  const { ledger, later } = startLedger();
  const rigFlow = rule(`cookie=${RIG_COOKIE},priority=1,in_port=1,actions=drop`);
  for (const undo of [rigFlow, meterDeletion(4)]) ledger.owe(undo);
  const sent = [];
  const attempt = async (messages) => (sent.push(...messages), []);
  const channel = { link: { version: OPENFLOW_13 }, attempt, query: async () => ({ entries: [] }) };

  await putBack(channel, later(), { tables: [0] });

  expect(sent).toContainEqual(meterDeletion(4));
  expect(sent.filter(hasHarnessCookie)).toEqual([]);
});
