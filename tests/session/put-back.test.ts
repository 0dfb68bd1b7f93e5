import { expect, test } from 'vitest';
import { Refusal } from '../../harness/openflow/channel.js';
import { flowMessage, outputTo } from '../../harness/openflow/rules.js';
import { putBack, recover } from '../../harness/session/put-back.js';
import { foundIn, noteFound, openRuleLog } from '../../harness/session/rule-changes.js';

test('a rule that the switch refuses to take back stays in the log, and the next run puts it back', async () => {
  const [taken, refused] = [1, 2].map((inPort) =>
    flowMessage({ match: { inPort }, actions: [outputTo(3)] }),
  );
  const table = [];
  let room = 1;
  const channel = {
    link: { version: 4 },
    query: async ({ type }) => ({ entries: type === 'flowStats' ? table : [] }),
    attempt: async (rules) =>
      rules.map((rule) =>
        table.length < room ? void table.push(rule) : new Refusal('OFPFMFC_TABLE_FULL', rule),
      ),
  };
  const log = await openRuleLog();
  const reach = { openflow: {}, tables: [0] };
  noteFound(log, [taken, refused], 4);

  const { problems } = await putBack(channel as never, log, reach as never);

  expect(problems.join()).toMatch(
    /refused to take back 1 flow[^]*in_port=2[^]*next run tries again/,
  );
  expect(foundIn(log).map(({ message }) => message)).toEqual([refused]);

  room = 2;

  expect(await recover(channel as never, log, reach as never)).toEqual([
    'Put back 1 flow that an earlier run had set aside.',
  ]);
  expect([table, foundIn(log)]).toEqual([[taken, refused], []]);
});
