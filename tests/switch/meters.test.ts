import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReservedMeter } from '../../harness/openflow/reserved.js';
import {
  type BandSpec,
  drop,
  meterDeletion,
  meterMessage,
  outputTo,
  remark,
  toController,
} from '../../harness/openflow/rules.js';
import { locateHeaders } from '../../harness/packet/headers.js';
import { type Desk, frameOf, openDesk } from './desk.js';

function metered(bands: BandSpec[], quirks: string[] = []) {
  const desk = openDesk(quirks);
  desk.apply(meterMessage(1, { bands }));
  desk.add({ meter: 1, actions: [outputTo(2)] });
  return desk;
}

/** The DSCP of each frame that came out. */
function offer(desk: Desk, frame: Buffer, count: number, gapMs: number) {
  return Array.from({ length: count }, () => (desk.wait(gapMs), desk.inject(frame)))
    .flat()
    .map(({ data }) => locateHeaders(data)!.trafficClass! >> 2);
}

test('an overloaded band passes its burst and its rate, to within a frame', () => {
  const load = fc.record({
    kbps: fc.integer({ min: 1, max: 4_000_000_000 }),
    burst: fc.integer({ min: 30, max: 300 }),
    bytes: fc.integer({ min: 64, max: 1514 }),
  });
  fc.assert(
    fc.property(load, ({ kbps, burst, bytes }) => {
      const gapMs = (8 * bytes) / kbps / 3.1;

      const passed = offer(metered([drop({ kbps, burst })]), frameOf({ bytes }), 1000, gapMs);

      const earned = (1000 * burst + kbps * 999 * gapMs) / (8 * bytes);
      expect(earned - passed.length).toSatisfy((short) => short > -0.001 && short < 1.001);
    }),
    { numRuns: 30 },
  );
});

test('a remark and a drop band make three colours, in whichever order they are listed', () => {
  const bands = [remark({ pktps: 100, burst: 5, precLevel: 1 }), drop({ pktps: 300, burst: 5 })];
  for (const listed of [bands, bands.toReversed()]) {
    const desk = metered(listed);

    const out = offer(desk, frameOf({ dscp: 10 }), 1001, 1);

    expect([10, 12].map((dscp) => out.filter((one) => one === dscp).length)).toEqual([
      expect.closeTo(105, -0.5),
      expect.closeTo(200, -0.5),
    ]);
    const [stats] = desk.query({ type: 'meterStats', meterId: 1 }).entries;
    const counts = { drop: 1001 - out.length, dscpRemark: out.filter((one) => one === 12).length };
    expect(stats.bands.map(({ packetCount }) => Number(packetCount))).toEqual(
      listed.map(({ type }) => counts[type]),
    );
  }
});

test.each([
  [1, [], { 10: 12, 12: 14, 18: 20, 20: 22, 26: 28, 28: 30, 34: 36, 36: 38 }],
  [2, [], { 10: 14, 12: 14, 18: 22, 20: 22, 26: 30, 28: 30, 34: 38, 36: 38 }],
  [2, ['remark-overflow-unchanged'], { 10: 14, 18: 22, 26: 30, 34: 38 }],
])(
  'prec_level %i with %j changes these code points and nothing else',
  (precLevel, variants, changed) => {
    const desk = metered([remark({ pktps: 1, burst: 1, precLevel })], variants);
    desk.inject();
    const after = new Map(Object.entries(changed));

    for (const ipVersion of [4, 6] as const)
      for (let dscp = 0; dscp < 64; dscp++)
        expect(desk.inject({ ipVersion, dscp, ecn: 3, bytes: 90 })[0].data).toEqual(
          frameOf({ ipVersion, dscp: after.get(`${dscp}`) ?? dscp, ecn: 3, bytes: 90 }),
        );
    expect(desk.inject({ protocol: 'arp' })[0].data).toEqual(frameOf({ protocol: 'arp' }));
  },
);

test('the controller meter limits packet-ins alone, and outlives OFPM_ALL', () => {
  const desk = openDesk();
  desk.apply(meterMessage(ReservedMeter.controller, { bands: [drop({ pktps: 1, burst: 3 })] }));
  desk.apply(meterDeletion(ReservedMeter.all));
  desk.add({ actions: [toController(), outputTo(2)] });

  expect(offer(desk, frameOf(), 10, 0)).toHaveLength(10);
  expect(desk.heard()).toHaveLength(3);
});

test("a meter's flow references follow replacement and expiry", () => {
  const desk = metered([drop({ kbps: 1000 })]);
  const flowCount = () => desk.query({ type: 'meterStats', meterId: 1 }).entries[0].flowCount;
  desk.add({ priority: 1, meter: 1, hardTimeoutSeconds: 1 }, { priority: 2, meter: 1 });
  expect(flowCount()).toBe(3);

  desk.add({ priority: 2 });
  desk.wait(1000);

  expect(flowCount()).toBe(1);
  desk.apply(meterDeletion(1));
  expect(desk.flows()).toMatchObject([{ priority: 2 }]);
});
