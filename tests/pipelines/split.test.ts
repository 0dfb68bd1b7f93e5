import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reorderingOf } from '../../harness/analysis/shares.js';
import { ReservedPort } from '../../harness/openflow/reserved.js';
import { flowMessage, meterMessage } from '../../harness/openflow/rules.js';
import { formatFlow, formatMeter } from '../../harness/openflow/text/print.js';
import {
  ImpossibleSplit,
  type Split,
  type SplitDevice,
  type SplitRequest,
} from '../../harness/pipelines/split/request.js';
import { splitTraffic } from '../../harness/pipelines/split/splitter.js';

const cables = [
  { out: 28, back: 29 },
  { out: 30, back: 31 },
];
const allTables = Array.from({ length: 255 }, (_, table) => table);
const partsOf = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ kbps: 1000, port: 2 + (index % 3) }));

/** Walks one frame through a model switch in which it exceeds the first `exceeded` meters that it meets. */
function walk(split: Split, device: SplitDevice, inPort: number, dscp: number, exceeded: number) {
  const firstTable = device.tables?.[0] ?? 0;
  const met: number[] = [];
  let table = firstTable;
  for (let passes = 0; passes < 200; passes++) {
    const hits = split.flows.filter(
      ({ table: own, match }) => own === table && match.inPort === inPort && match.ipDscp === dscp,
    );
    if (hits.length !== 1) throw new Error(`${hits.length} flows match DSCP ${dscp} at ${inPort}`);
    const [{ meter, actions = [], gotoTable }] = hits;
    if (meter !== undefined) {
      const [{ precLevel, rate }] = split.meters.find(({ id }) => id === meter).bands;
      const isRaisable = /^(0(01|10|11)|100)(010|100)$/.test(dscp.toString(2).padStart(6, '0'));
      if (met.push(rate) <= exceeded) {
        if (device.dialect === 'absolute') dscp = precLevel;
        else if (isRaisable) dscp += 2 * precLevel;
      }
    }
    for (const action of actions) if (action.type === 'setField') dscp = Number(action.field.value);
    const output = actions.find(({ type }) => type === 'output')?.port;
    if (output === undefined) {
      if (!(gotoTable > table)) throw new Error('A flow leads nowhere');
      table = gotoTable;
      continue;
    }
    if (output === inPort) throw new Error('A switch drops what is sent to its port of entry');
    const cable = device.cables?.find(({ out }) => out === output);
    if (!cable) return { port: output === ReservedPort.inPort ? inPort : output, dscp, met };
    [inPort, table] = [cable.back, firstTable];
  }
  throw new Error('The frame loops');
}

const requests = fc.record({
  inPort: fc.integer({ min: 1, max: 4 }),
  parts: fc.array(
    fc.record({ kbps: fc.integer({ min: 1, max: 1e7 }), port: fc.integer({ min: 1, max: 6 }) }),
    { minLength: 2, maxLength: 64, size: 'small' },
  ),
  dscp: fc.oneof(fc.integer({ min: 0, max: 63 }), fc.constantFrom(10, 12, 14, 34, 36, 38)),
  keepLabels: fc.boolean(),
  firstMeterId: fc.integer({ min: 1, max: 1000 }),
});

const forms: SplitDevice[] = (['absolute', 'precedence'] as const).flatMap((dialect) => [
  { dialect, cables, tables: [100] },
  { dialect, tables: allTables.filter((table) => table % 2 === 1) },
]);

test.for(forms)('every frame leaves as its part, in form %#', (device) => {
  const most = device.dialect === 'precedence' && device.cables ? 8 : 64;
  fc.assert(
    fc.property(requests, (drawn) => {
      const request = { ...drawn, parts: drawn.parts.slice(0, most) };
      const { inPort, parts, dscp, keepLabels } = request;
      const split = splitTraffic(request, device);

      const fates = parts.map((_, part) => walk(split, device, inPort, dscp, part));

      const meteredRates = parts.slice(0, -1).map(({ kbps }) => kbps);
      fates.forEach((fate, part) =>
        expect(fate).toEqual({
          port: parts[part].port,
          dscp: keepLabels && part > 0 ? split.parts[part].dscp : dscp,
          met: meteredRates.slice(0, part + 1),
        }),
      );
      if (keepLabels) expect(new Set(fates.map((fate) => fate.dscp)).size).toBe(parts.length);
      expect(split.meters).toHaveLength(parts.length - 1);
      if (device.dialect === 'absolute') expect(split.flows).toHaveLength(2 * parts.length - 1);
      for (const { table } of split.flows) expect(device.tables).toContain(table);
    }),
    {
      examples: [[{ inPort: 1, parts: partsOf(64), dscp: 12, keepLabels: true, firstMeterId: 1 }]],
    },
  );
});

test("the paper's experiment gives the meters and flows that its section 4 describes", () => {
  const parts = [2, 3, 4, 2, 4].map((port) => ({ kbps: 20_000, port }));

  const { meters, flows } = splitTraffic(
    { inPort: 1, parts, keepLabels: true },
    { dialect: 'absolute', cables },
  );

  expect(meters.map((meter) => formatMeter(meterMessage(meter.id, meter)))).toEqual(
    [8, 10, 12, 14].map(
      (dscp, index) =>
        `meter=${index + 1},kbps,bands=type=dscp_remark,rate=20000,prec_level=${dscp}`,
    ),
  );
  const actionsOf = (flow) => formatFlow(flowMessage(flow)).split('actions=')[1];
  expect(flows.map((flow) => [flow.match.inPort, flow.match.ipDscp, actionsOf(flow)])).toEqual([
    [1, 0, 'meter:1,output:28'],
    [29, 0, 'output:2'],
    [29, 8, 'meter:2,output:30'],
    [31, 8, 'output:3'],
    [31, 10, 'meter:3,output:28'],
    [29, 10, 'output:4'],
    [29, 12, 'meter:4,output:30'],
    [31, 12, 'output:2'],
    [31, 14, 'output:4'],
  ]);
});

test.for([
  ['absolute', 2, 0, 1, 'cables'],
  ['absolute', 3, 0, 1, 'tables'],
  ['absolute', 3, 0, 2, 'cables'],
  ['precedence', 2, 10, 1, 'cables'],
  ['precedence', 2, 0, 1, 'tables'],
  ['precedence', 9, 0, 2, 'cables'],
  ['precedence', 10, 0, 2, 'tables'],
] as const)(
  '%s, %i parts of DSCP %i, %i cables: it chooses %s',
  ([dialect, count, dscp, cableCount, layout]) => {
    const device = { dialect, tables: allTables, cables: cables.slice(0, cableCount) };
    expect(splitTraffic({ inPort: 1, parts: partsOf(count), dscp }, device).layout).toBe(layout);
  },
);

test('a burst is a time at each rate, and holds at least one full frame', () => {
  const parts = [20_000, 10, 5].map((kbps) => ({ kbps, port: 2 }));
  const { meters } = splitTraffic({ inPort: 1, parts, burstSeconds: 0.05 }, forms[0]);
  expect(meters.map(({ bands }) => bands[0].burst)).toEqual([1000, 13]);
});

const refusals: [Partial<SplitRequest>, Partial<SplitDevice>, RegExp][] = [
  [{}, { cables: cables.slice(0, 1) }, /2 loop cables, and the device has 1; or 3 tables, and/],
  [{ layout: 'tables' }, { tables: [0, 1] }, /needs 3 tables, and the device has 2\.$/],
  [{}, { maxMeters: 1 }, /needs meters 1 to 2, and the device has 1/],
  [{ firstMeterId: 0 }, {}, /first meter id must be/],
  [{ parts: partsOf(65) }, {}, /65 parts need as many code points/],
  [{ parts: partsOf(10) }, { dialect: 'precedence' }, /more code points/],
  [{ parts: partsOf(1) }, {}, /at least 2 parts/],
  ...[0, -1, 0.5, NaN, 2 ** 32].map((kbps): (typeof refusals)[number] => [
    { parts: [...partsOf(2), { kbps, port: 2 }] },
    {},
    /rate of part 3, in kbit\/s, must be a whole number from 1/,
  ]),
  [{ labels: [0, 8, 8] }, {}, /8 labels two/],
  [{ labels: [0, 8, 64] }, {}, /label must be a whole number from 0 to 63/],
  [{ labels: [0, 8] }, {}, /as many labels/],
  [{ labels: [0, 8, 10], dscp: 46 }, {}, /label must be 46/],
  [{ inPort: 29 }, {}, /Port 29 holds a loop cable/],
  [{}, { cables: [cables[0], { out: 29, back: 30 }] }, /Port 29 is two ends/],
  [{}, { tables: [3, 2] }, /Table 2 of the list must be a whole number from 4/],
  [{ match: { ethType: 0x0806 } }, {}, /Only IPv4 and IPv6/],
  [{ burstSeconds: 0 }, {}, /burst must last more than 0/],
  [{ burstSeconds: 1e9 }, {}, /burst of part 1/],
  [{}, { dialect: 'table' }, /fixed table/],
  [{}, { dialect: 'unknown' }, /no known way/],
];

test.for(refusals)(
  'an impossible request is refused with its reason, %#',
  ([request, device, reason]) => {
    const attempt = () =>
      splitTraffic(
        { inPort: 1, parts: partsOf(3), ...request },
        { dialect: 'absolute', cables, ...device },
      );
    expect(attempt).toThrow(ImpossibleSplit);
    expect(attempt).toThrow(reason);
  },
);

test('reordering is counted as RFC 4737 defines it', () => {
  const orders = fc.shuffledSubarray([...Array(12).keys()]);
  fc.assert(
    fc.property(orders, (order) => {
      const sent = [...Array(12).keys()].map((sequence) => ({
        arrivals: order.includes(sequence) ? [{ at: order.indexOf(sequence) }] : [],
      }));
      const extents = order
        .map(
          (sequence, at) =>
            at -
            order
              .slice(0, at)
              .concat(Infinity)
              .findIndex((other) => other > sequence),
        )
        .filter((extent) => extent > 0);
      expect(reorderingOf(sent)).toEqual({
        frames: extents.length,
        extent: Math.max(0, ...extents),
      });
    }),
  );
});
