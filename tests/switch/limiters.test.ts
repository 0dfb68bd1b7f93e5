import { expect, test } from 'vitest';
import { limiterDeletion } from '../../harness/openflow/limiters/rules.js';
import { ReservedLimiter } from '../../harness/openflow/limiters/structures.js';
import {
  drop,
  flowMessage,
  meterMessage,
  outputTo,
  remark,
  toController,
} from '../../harness/openflow/rules.js';
import { diffServPolicer } from '../../harness/pipelines/diffserv/policer.js';
import { MAX_LIMITERS } from '../../harness/switch/limiters/limiter-rules.js';
import { addition, framing, openLimiterDesk } from './limiter-desk.js';

const { defaultRule, max } = ReservedLimiter;
const marking = (pktps: number) => remark({ pktps, precLevel: 1 });
const toPort2 = { match: { inPort: 1 }, actions: [outputTo(2)] };
const good = addition(2, drop({ kbps: 100 }));

test.for([
  [3, 5, [20, 20, 20, 22, 22, null, null]],
  [5, 3, [20, 20, 20, null, null, null, null]],
] as const)('marking above %d and dropping above %d are counted', ([markRate, dropRate, out]) => {
  const { change, addFlow, flood, stats } = openLimiterDesk();
  change(addition(1, marking(markRate), drop({ pktps: dropRate })));
  addFlow([1], toPort2);

  expect(flood(7)).toEqual(out);
  const count = (dscp: number | null) => BigInt(out.filter((one) => one === dscp).length);
  expect(stats(1)).toMatchObject({
    flowCount: 1,
    packetCount: 7n,
    byteCount: 7000n,
    packetDrop: count(null),
    byteDrop: 1000n * count(null),
    packetMark: count(22),
    byteMark: 1000n * count(22),
  });
});

test.for([
  ['OFPFMFC_OVERLAP', { ...good, limiterId: 1 }],
  ['OFPFMFC_BAD_COMMAND', { ...good, command: 9 }],
  ['OFPFMFC_EPERM', { ...good, limiterId: defaultRule }],
  ['OFPFMFC_EPERM', limiterDeletion(defaultRule)],
  ['OFPBAC_BAD_ARGUMENT', { ...good, limiterId: max + 1 }],
  ['OFPBAC_BAD_ARGUMENT', { ...good, command: 'modify' }],
  ['OFPBAC_BAD_ARGUMENT', { ...good, flags: ['drop'] }],
  ['OFPBAC_BAD_ARGUMENT', { ...good, flags: ['kbps', 'pktps', 'drop'] }],
  ['OFPBAC_BAD_ARGUMENT', { ...good, flags: ['kbps', 'drop', 64] }],
  ['OFPBAC_BAD_ARGUMENT', { ...good, dropRate: 0 }],
] as const)('%s is the answer to request %#, which changes nothing', ([error, request]) => {
  const { change, stats } = openLimiterDesk();
  change(addition(1, drop({ pktps: 5 })));
  const before = [1, 2, defaultRule, max + 1].map(stats);

  expect(change({ ...request, flags: [...request.flags] })).toBe(error);
  expect([1, 2, defaultRule, max + 1].map(stats)).toEqual(before);
});

test('malformed and unknown requests get their errors, and so does a full table', () => {
  const { attempt, change, addFlow } = openLimiterDesk();
  const long = { ...framing.action(1), data: Buffer.from('00010010'.padEnd(32, '0'), 'hex') };

  expect(attempt({ ...framing.mod(good), data: Buffer.alloc(20) })).toBe('OFPBRC_BAD_LEN');
  expect(attempt({ ...framing.mod(good), subtype: 77 })).toBe('OFPBRC_BAD_SUBTYPE');
  expect(attempt(flowMessage({ actions: [long] }))).toBe('OFPBAC_BAD_LEN');
  for (const id of [1, defaultRule]) expect(addFlow([id], toPort2)).toBe('OFPBAC_BAD_ARGUMENT');
  const errors = Array.from({ length: MAX_LIMITERS + 1 }, (_, limiterId) =>
    change({ ...good, limiterId }),
  );
  expect(errors.filter(Boolean)).toEqual(['OFPFMFC_ALL_TABLES_FULL']);
});

test("a deleted limiter takes its flows along, and no other's", () => {
  const { desk, change, addFlow } = openLimiterDesk();
  for (const id of [1, 2]) {
    change({ ...good, limiterId: id });
    addFlow([id], { match: { inPort: id }, actions: [outputTo(4)] });
  }

  change(limiterDeletion(1));

  expect([1, 2].map((from) => desk.portsOf({}, from))).toEqual([[], [4]]);
});

test("the default rule's limiter meets unmatched frames alone, and at first lets all by", () => {
  const { change, addFlow, flood, packetIns } = openLimiterDesk();
  const heardOf = (from: number) => (flood(9, 20, from), packetIns());
  addFlow([], { match: { inPort: 2 }, actions: [toController()] });
  expect(heardOf(1)).toBe(9);

  change({ ...addition(defaultRule, drop({ pktps: 4 })), command: 'modify' });

  expect([heardOf(1), heardOf(2)]).toEqual([4, 9]);
});

test('the drop-only variant neither advertises nor takes marking', () => {
  const { ask, change } = openLimiterDesk(['limiter-drop-only']);

  expect(framing.readCapabilities(ask({ type: 'capabilities' })!)).not.toContain('mark');
  expect([change(addition(1, marking(5))), change(good)]).toEqual([
    'OFPBAC_BAD_ARGUMENT',
    undefined,
  ]);
});

test.for([
  ['a meter', { kind: 'meter' }, 2],
  ['a meter, back by the same port', { kind: 'meter', tables: [0, 7, 9] }, 1],
  ['a limiter', { kind: 'limiter' }, 2],
  ['a limiter, back by the same port', { kind: 'limiter' }, 1],
  ['a limiter and a cable', { kind: 'limiter', cable: { out: 3, back: 4 } }, 2],
] as const)('the DiffServ policer works with %s, whatever DSCP comes in', ([, target, outPort]) => {
  const { desk, change, attempt } = openLimiterDesk();
  const { policer, flows } = diffServPolicer({ inPort: 1, outPort, burst: 24 }, target);
  if (target.kind === 'meter')
    desk.apply(meterMessage(1, policer), ...flows.map((one) => flowMessage(one)));
  else
    expect(
      [
        change(addition(1, ...policer.bands)),
        ...flows.map((one) => attempt(flowMessage(one))),
      ].filter(Boolean),
    ).toEqual([]);

  const out = [0, 22, 46, 20, 0]
    .flatMap((dscp) => desk.inject({ dscp }))
    .flatMap((frame) => (frame.port === 3 ? desk.inject(frame.data, 4) : frame));

  expect(out.map(({ port, data }) => [port, data[15] >> 2])).toEqual(
    [20, 20, 20, 22, 22].map((dscp) => [outPort, dscp]),
  );
  const { entries } = desk.query({ type: 'queueStats', portNo: outPort, queueId: 0xffffffff });
  expect(entries.map(({ txPackets }) => Number(txPackets))).toEqual([0, 0, 2, 0, 0, 3, 0, 0]);
});
