import { expect, test } from 'vitest';
import { drop, flowMessage, meterMessage } from '../../harness/openflow/rules.js';
import { formatMessage } from '../../harness/openflow/text/print.js';
import { parseFlow } from '../../harness/openflow/text/read.js';
import { CASE_COOKIE, Ledger } from '../../harness/session/cookies.js';

async function undone(ledger: Ledger) {
  const batches = [];
  await ledger.undo({ attempt: async (messages) => batches.push(messages) });
  return batches;
}

const meter = (id: number) => meterMessage(id, { bands: [drop({ kbps: 1000 })] });

test('flows are removed from the tables that a flow taught, too', async () => {
  const ledger = new Ledger([]);
  const teacher = parseFlow('table=3,ip,actions=learn(table=9,NXM_OF_ETH_SRC[])');
  ledger.note(flowMessage({ ...teacher, cookie: CASE_COOKIE | 1n }));

  expect((await undone(ledger)).flat().map(({ tableId }) => tableId)).toEqual([3, 9]);
});

test('many meters go in small batches, and one that was there before stays', async () => {
  const ledger = new Ledger([7]);
  for (let id = 1; id <= 2000; id++) ledger.note(meter(id));

  const batches = await undone(ledger);

  expect(Math.max(...batches.map(({ length }) => length))).toBeLessThanOrEqual(64);
  expect(batches.flat()).toHaveLength(1999);
  expect(batches.flat().map(formatMessage)).not.toContain('del-meter meter=7');
  expect(await undone(ledger)).toEqual([]);
});
