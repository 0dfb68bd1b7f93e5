import {
  about,
  type Device,
  drop,
  exactly,
  type FrameFate,
  type MeterStats,
  numberedFlow,
  test,
  unmetPrecondition,
} from 'switchproof';
import type { Counter } from 'switchproof/kit';
import { requireMeters } from './plain-meter.js';
import { type PolicedPath, routeThrough, SPECIFICATION, SUITE } from './policed-path.js';

const STATISTICS = `${SPECIFICATION}, "Meter Statistics"`;

test(
  `${SUITE}.stats.flow-count`,
  about({
    title: 'The count of flows on a meter',
    requirement: `A meter's flow_count is the number of flows that use it (${STATISTICS}).`,
  }),
  async ({ device, measure }) => {
    const meter = await device.addMeter({ ...(await requireMeters(device)), stats: true });
    const expectFlows = async (when: string, expected: number): Promise<void> => {
      const read = (): Promise<MeterStats> => device.meterStats(meter);
      const { flowCount } = await device.settledCounters(
        read,
        (stats) => (stats.flowCount ?? expected) === expected,
      );
      if (flowCount === undefined)
        return device.unsupported('The switch reports the count as all ones: it does not keep it.');
      measure(`flows ${when}`, exactly(flowCount, 'flows'), { expected });
    };

    await expectFlows('at first', 0);
    const { flow } = await routeThrough(device, meter, numberedFlow(1).match);
    await routeThrough(device, meter, numberedFlow(2).match);
    await routeThrough(device, meter, numberedFlow(3).match);
    await expectFlows('after three were added', 3);
    await device.deleteFlow(flow);
    await expectFlows('after one was deleted', 2);
  },
);

interface CounterCase {
  name: string;
  title: string;
  rule: string;
  onlyDropped?: true;
  read: (device: Device, path: PolicedPath) => Promise<Counter | undefined>;
}

const counterCases: CounterCase[] = [
  {
    name: 'input',
    title: "The meter's packet and byte counts",
    rule: `A meter counts every frame that reaches it, passed or not (${STATISTICS})`,
    async read(device, { meter }): Promise<Counter> {
      const { packetInCount, byteInCount } = await device.meterStats(meter);
      return { packetCount: packetInCount, byteCount: byteInCount };
    },
  },
  {
    name: 'band',
    title: "The band's packet and byte counts",
    rule: `A drop band counts the frames that it dropped, and no others (${STATISTICS})`,
    onlyDropped: true,
    read: async (device, { meter }): Promise<Counter | undefined> =>
      (await device.meterStats(meter)).bands[0],
  },
  {
    name: 'flow',
    title: "A metered flow's packet and byte counts",
    rule: `A flow counts every frame that it matches, even one that its meter then drops (${SPECIFICATION}, "Matching")`,
    read: (device, { flow }): Promise<Counter | undefined> => device.flowStats(flow),
  },
];

const isDropped = ({ arrivals }: FrameFate): boolean => arrivals.length === 0;

const SIZES = [64, 1514, 300, 777].map((bytes) => ({ bytes }));

for (const { name, title, rule, onlyDropped, read } of counterCases) {
  test(
    `${SUITE}.stats.${name}`,
    about({ title: `${title} agree with the captures`, requirement: `${rule}.` }),
    async ({ device, wire, gauge, measureCounter, decide }) => {
      const band = gauge.withBurst(gauge.inAnyUnit(drop({ kbps: 1000 })), 0.2);
      await decide(async () => {
        // A repeated trial needs counters that start at zero.
        await device.clear();
        const path = await routeThrough(
          device,
          await device.addMeter({ bands: [band], stats: true }),
        );
        await gauge.letFill({ ...band, burst: 0 });

        const sent: FrameFate[] = [];
        // Counts of frames that all passed, or of none, would not show what is counted.
        for (const frames of [157, 1571, 9973]) {
          const trial = await wire.send({ ...path.route, frame: SIZES, pktps: 1000, frames });
          trial.requireLossless();
          sent.push(...trial.frames());
          if (sent.some(isDropped)) break;
        }

        if (!sent.some(isDropped))
          throw unmetPrecondition('The meter dropped nothing', `${SUITE}.rate.kbps-1m`);
        const counted = onlyDropped ? sent.filter(isDropped) : sent;
        await measureCounter(() => read(device, path), counted);
      });
    },
  );
}
