// How a switch's answers end a case.
import { expect, test } from 'vitest';
import { drop, flowMessage } from '../../harness/openflow/rules.js';
import { emptyLog, verdictOf } from '../../harness/runner/case-log.js';
import { Device } from '../../harness/runner/fixtures/device.js';

async function verdictAfter(errors: (string | undefined)[], act, capabilities = ['kbps', 'burst']) {
  const log = emptyLog();
  const channel = {
    link: { version: 4 },
    attempt: async () => errors.map((error) => error && { error }),
    query: async () => ({ maxMeters: 9, maxBands: 2, bandTypes: ['drop'], capabilities }),
  };
  const context = { ports: [], tables: [0], deviations: {}, foreignMeters: [] };
  const leave = () => {
    throw new Error('Ended');
  };
  await expect(act(new Device({ context, channel, log, leave }))).rejects.toThrow('Ended');
  return verdictOf(log, []).verdict;
}

test.for([
  [['OFPGMFC_BAD_BUCKET', 'OFPBAC_BAD_EXPERIMENTER'], 'unsupported'],
  [['OFPBAC_BAD_EXPERIMENTER', 'OFPBAC_BAD_OUT_GROUP'], 'unsupported'],
  [['OFPGMFC_BAD_BUCKET', undefined], 'fail'],
])('the answers %j mean %s', async ([errors, verdict]) => {
  const require = (device) => device.require('both', flowMessage({}), flowMessage({}));
  expect(await verdictAfter(errors, require)).toBe(verdict);
});

test('a burst flag that is accepted, but not advertised, is not measured', async () => {
  const add = (device) => device.addMeter({ bands: [drop({ kbps: 100, burst: 10 })] });
  expect(await verdictAfter([undefined], add, ['kbps'])).toBe('unsupported');
  expect(await verdictAfter(['OFPMMFC_BAD_FLAGS'], add)).toBe('fail');
});
