import { expect, test } from 'vitest';
import { ALL_TABLES, NO_BUFFER, ReservedPort } from '../../harness/openflow/reserved.js';
import {
  drop,
  flowMessage,
  meterMessage,
  outputTo,
  remark,
  toController,
} from '../../harness/openflow/rules.js';
import { withHpSettings } from '../../harness/switch/variants/procurve.js';
import { frameOf, openDesk } from './desk.js';

const forward = { table: 100, actions: [outputTo(2)] };

function openHp(refreshSeconds = 20) {
  const desk = openDesk(['hp-tables', 'hp-meters']);
  const { parts } = desk.datapath;
  Object.assign(
    parts,
    withHpSettings({ ...parts }, { versions: [4], refreshSeconds, softwarePps: 100 }),
  );
  return desk;
}

test("deleting every table's flows stops forwarding until table 0's rule is back", () => {
  const desk = openHp();
  desk.add(forward);
  expect(desk.portsOf()).toEqual([2]);

  desk.apply(flowMessage({ table: ALL_TABLES }, 'delete'));
  desk.add(forward);
  expect(desk.portsOf()).toEqual([]);
  desk.add({ table: 0, priority: 0, gotoTable: 100 });
  expect(desk.portsOf()).toEqual([2]);
  expect(
    desk.query({ type: 'tableFeatures', entries: [] }).entries.map((one) => one.tableId),
  ).toEqual([0, 100, 200]);
});

const marking = remark({ kbps: 100, precLevel: 7 });
const ip = { ...forward, match: { ethType: 0x0800 }, meter: 2 };
const toTable = {
  bufferId: NO_BUFFER,
  inPort: 1,
  actions: [outputTo(ReservedPort.table)],
  data: frameOf(),
};

test.for([
  ['a flow in table 0', flowMessage({ ...forward, table: 0 }), 'OFPFMFC_EPERM'],
  ['a flow in table 1', flowMessage({ ...forward, table: 1 }), 'OFPFMFC_BAD_TABLE_ID'],
  ['a flow in table 201', flowMessage({ ...forward, table: 201 }), 'OFPFMFC_BAD_TABLE_ID'],
  [
    'an output to the ingress port',
    flowMessage({ table: 100, actions: [outputTo(ReservedPort.inPort)] }),
    'OFPBAC_BAD_OUT_PORT',
  ],
  ['a goto to table 101', flowMessage({ table: 100, gotoTable: 101 }), 'OFPBIC_BAD_TABLE_ID'],
  ['a meter in software', flowMessage({ ...forward, table: 200, meter: 1 }), 'OFPBIC_UNSUP_INST'],
  ['a drop meter with a goto', flowMessage({ table: 100, meter: 1, gotoTable: 200 }), undefined],
  ['a remark on IP', flowMessage(ip), undefined],
  ['a remark on anything', flowMessage({ ...ip, match: {} }), 'OFPBIC_UNSUP_INST'],
  ['a remark with a goto', flowMessage({ ...ip, gotoTable: 200 }), 'OFPBIC_UNSUP_INST'],
  ['a remark with a punt', flowMessage({ ...ip, actions: [toController()] }), 'OFPBIC_UNSUP_INST'],
  [
    'two drop bands',
    meterMessage(3, { bands: [drop({ kbps: 1 }), drop({ kbps: 2 })] }),
    'OFPMMFC_BAD_BAND',
  ],
  [
    'a drop at the remark rate',
    meterMessage(3, { bands: [marking, drop({ kbps: 100 })] }),
    'OFPMMFC_BAD_RATE',
  ],
  [
    'prec_level 8',
    meterMessage(3, { bands: [{ ...marking, precLevel: 8 }] }),
    'OFPMMFC_BAD_BAND_VALUE',
  ],
  ['an output to the table', { type: 'packetOut', ...toTable }, 'OFPBAC_BAD_OUT_PORT'],
] as const)('%s', ([, message, error]) => {
  const desk = openHp();
  desk.apply(
    meterMessage(1, { bands: [drop({ kbps: 100 })] }),
    meterMessage(2, { bands: [marking] }),
  );
  expect(desk.attempt(message)).toBe(error);
});

test.for([
  [20, 10, 10],
  [20, 40, 60],
  [1, 2, 60],
])(
  'with counters read every %i s, a busy flow with an idle timeout of %i s lives %i of 60 s',
  ([refresh, idle, life]) => {
    const desk = openHp(refresh);
    desk.wait(500);
    desk.add({ ...forward, idleTimeoutSeconds: idle });
    let seconds = 0;
    for (; seconds < 60 && desk.portsOf().length > 0; seconds++) desk.wait(1000);
    expect(seconds).toBe(life);
  },
);

test('hardware counters lag, and the software path has one cap for tables and punts', () => {
  const desk = openHp();
  desk.add({ table: 100, gotoTable: 200 }, { table: 200, actions: [outputTo(2), toController()] });
  const counts = () =>
    desk
      .flows()
      .filter((one) => one.priority > 0)
      .map((one) => one.packetCount);

  const passed = Array.from({ length: 150 }, () => desk.portsOf()).flat();

  expect([passed.length, desk.heard().length, counts()]).toEqual([100, 100, [0n, 100n]]);
  desk.wait(20_000);
  expect(counts()).toEqual([150n, 100n]);
});

test('only a software flow has a byte count, in its listing and at its removal', () => {
  const desk = openHp();
  const flags = ['sendFlowRemoved'] as const;
  desk.add({ table: 100, gotoTable: 200, flags }, { ...forward, table: 200, flags });
  const listed = desk.flows().filter((one) => one.priority > 0);
  const removed = [100, 200].flatMap((table) => desk.send(flowMessage({ table }, 'delete')));

  for (const entries of [listed, removed])
    expect(entries.map((one) => one.byteCount)).toEqual([undefined, 0n]);
});
