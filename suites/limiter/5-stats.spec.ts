import {
  about,
  drop,
  exactly,
  type FrameFate,
  isRemarked,
  numberedFlow,
  outputTo,
  test,
  unmetPrecondition,
} from 'switchproof';
import type { Counter, LimiterStats } from 'switchproof/kit';
import { AF22, DESCRIPTION, IPV4, mark } from './proposal.js';
import { plainBand } from './read-back.js';

test(
  'limiter.stats.flow-count',
  about({
    title: 'The count of flows on a limiter',
    requirement: `A limiter's flow_count is the number of flows that are bound to it (${DESCRIPTION}).`,
  }),
  async ({ policing, device, measure }) => {
    const limiters = await policing.limiters();
    const [from, to] = device.ports;
    const id = await limiters.add({ bands: [await plainBand(limiters)], stats: true });
    const expectFlows = async (when: string, expected: number): Promise<void> => {
      const read = async (): Promise<number | undefined> => (await limiters.stats(id)).flowCount;
      const count = await device.settledCounters(read, (flows = expected) => flows === expected);
      if (count === undefined)
        return device.unsupported('The switch reports the count as all ones: it does not keep it.');
      measure(`flows ${when}`, exactly(count, 'flows'), { expected });
    };
    const bind = (flow: number): ReturnType<typeof limiters.addFlow> =>
      limiters.addFlow(id, {
        match: { inPort: from, ...numberedFlow(flow).match },
        actions: [outputTo(to)],
      });

    await expectFlows('at first', 0);
    const flow = await bind(1);
    await bind(2);
    await bind(3);
    await expectFlows('after three were added', 3);
    await device.deleteFlow(flow);
    await expectFlows('after one was deleted', 2);
  },
);

const LIMIT = { kbps: 1000 };
const SIZES = [64, 1514, 300, 777].map((bytes) => ({ bytes, dscp: AF22 }));

const dropped = ({ packetDrop, byteDrop }: LimiterStats): Counter => ({
  packetCount: packetDrop,
  byteCount: byteDrop,
});
const marked = ({ packetMark, byteMark }: LimiterStats): Counter => ({
  packetCount: packetMark,
  byteCount: byteMark,
});

const counterCases = [
  {
    name: 'input',
    frames: 'every frame that reaches it, passed or not',
    band: drop(LIMIT),
    isCounted: (): boolean => true,
    counter: (stats: LimiterStats): Counter => stats,
  },
  {
    name: 'drop',
    frames: 'the frames that it dropped, and no others',
    band: drop(LIMIT),
    isCounted: ({ arrivals }: FrameFate): boolean => arrivals.length === 0,
    counter: dropped,
    idle: { verb: 'marked', counter: marked },
    tags: ['@smoke'],
  },
  {
    name: 'mark',
    frames: 'the frames that it marked, and no others',
    band: mark(LIMIT),
    isCounted: isRemarked,
    counter: marked,
    idle: { verb: 'dropped', counter: dropped },
  },
];

for (const { name, frames, band: asked, isCounted, counter, idle, tags } of counterCases) {
  test(
    `limiter.stats.${name}`,
    about({
      title: `The ${name} counts agree with the captures`,
      requirement: `A limiter's ${name} counts, of packets and of bytes, are of ${frames} (${DESCRIPTION}).`,
      tags,
    }),
    async ({ policing, device, wire, measure, measureCounter, decide }) => {
      const limiters = await policing.limiters();
      const gauge = await policing.gauge(limiters);
      const band = gauge.withBurst(gauge.inAnyUnit(asked), 0.2);
      const [from, to] = device.ports;
      await decide(async () => {
        // A repeated trial needs counters that start at zero.
        await device.clear();
        const id = await limiters.add({ bands: [band], stats: true });
        await limiters.addFlow(id, { match: { inPort: from, ...IPV4 }, actions: [outputTo(to)] });

        const load = gauge.overload(band, { from, to, frame: SIZES }, 1, 5.13);
        const trial = await wire.send(load);

        trial.requireLossless();
        const counted = trial.frames().filter(isCounted);
        if (counted.length === 0)
          throw unmetPrecondition(
            'The limiter has no frames to count',
            name === 'mark' ? 'limiter.mark.kbps' : 'limiter.rate.kbps-10m',
          );
        await measureCounter(async () => counter(await limiters.stats(id)), counted);
        if (!idle) return;
        const { packetCount, byteCount } = idle.counter(await limiters.stats(id));
        for (const [unit, count] of Object.entries({ packets: packetCount, bytes: byteCount })) {
          if (count === undefined) continue;
          measure(`${unit} counted as ${idle.verb}`, exactly(Number(count), unit), { expected: 0 });
        }
      });
    },
  );
}
