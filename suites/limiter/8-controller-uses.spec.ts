import { about, ReservedLimiter, test, toController } from 'switchproof';
import { policingTest } from '../meter/policing/family.js';
import { measurePacketIns, packetInBand } from '../meter/policing/packet-ins.js';
import { exposeLoneMiss, tableToMiss } from './table-miss.js';
import { KINDS, useOf } from './uses.js';

const defaultRuleUse = (kind: (typeof KINDS)[number]): ReturnType<typeof useOf> =>
  useOf(
    'default-rule',
    kind,
    'Default rule limiting',
    'Frames that match no flow reach the controller at the rate that is set for them',
  );

const withLimiter = defaultRuleUse('limiter');
test(
  withLimiter.id,
  about(withLimiter),
  async ({ policing, device, wire, traits, measure, decide }) => {
    const limiters = await policing.limiters();
    const gauge = await policing.gauge(limiters);
    const band = await packetInBand({ device, traits, gauge });
    await exposeLoneMiss(device, device.ports[0]);

    await measurePacketIns({ device, wire, gauge, measure, decide }, band, {
      impose: () => limiters.modify(ReservedLimiter.defaultRule, { bands: [band] }),
      lift: () => limiters.restoreDefaultRule(),
    });
  },
);

const withMeter = defaultRuleUse('meter');
test(withMeter.id, about(withMeter), async ({ device, wire, traits, gauge, measure, decide }) => {
  const band = await packetInBand({ device, traits, gauge });
  const meter = await device.addMeter({ bands: [band] });
  const table = await tableToMiss(device, device.ports[0]);
  const entry = { table, priority: 0, actions: [toController()] };

  await measurePacketIns({ device, wire, gauge, measure, decide }, band, {
    impose: () => device.addFlow({ ...entry, meter }),
    lift: () => device.addFlow(entry),
  });
});

for (const kind of KINDS) {
  const use = useOf(
    'controller',
    kind,
    'Controller limiting',
    'Frames that a flow sends to the controller reach it at the rate that is set for them',
  );
  policingTest(use.id, kind, use, async (fixtures) => {
    const { device, policers } = fixtures;
    const band = await packetInBand(fixtures);
    const id = await policers.add({ bands: [band] });
    const flow = { match: { inPort: device.ports[0] }, actions: [toController()] };

    await measurePacketIns(fixtures, band, {
      impose: () => policers.addFlow(id, flow),
      lift: () => device.addFlow(flow),
    });
  });
}
