import { about, drop, measureNoLoss, numberedFlow, outputTo, test } from 'switchproof';
import { AF22, DESCRIPTION, IPV4, mark } from './proposal.js';

const RULE = "A limiter's value counts only when its flag is set";
const AMPLE = { kbps: 100_000 };
/** Far below the trial's load, with any bucket that a switch may choose for it. */
const MEAGRE_KBPS = 64;

const unflaggedRates = [
  { name: 'drop', verb: 'dropped', band: mark(AMPLE), stray: { dropRate: MEAGRE_KBPS } },
  { name: 'mark', verb: 'marked', band: drop(AMPLE), stray: { markRate: MEAGRE_KBPS } },
];

for (const { name, verb, band, stray } of unflaggedRates) {
  test(
    `limiter.flags.${name}-rate`,
    about({
      title: `A ${name} rate without its flag does nothing`,
      requirement: `${RULE}, so without the ${name} flag nothing is ${verb}, whatever ${name}_rate holds (${DESCRIPTION}).`,
    }),
    async ({ policing, device, wire, measure, decide }) => {
      const limiters = await policing.limiters();
      const gauge = await policing.gauge(limiters);
      const [from, to] = device.ports;
      const id = await limiters.add({ bands: [band] }, stray);
      await limiters.addFlow(id, { match: { inPort: from, ...IPV4 }, actions: [outputTo(to)] });

      await decide(async (stretch) => {
        await gauge.letFill(band);
        const load = { kbps: 8000, seconds: 0.25 * stretch };
        const trial = await wire.send({ from, to, frame: { dscp: AF22 }, ...load });
        if (name === 'drop') {
          measureNoLoss(measure, trial);
          return;
        }
        if (trial.count({ is: 'delivered' }).value < trial.frames().length / 2)
          throw trial.disturbed('Too few frames came out to tell whether the excess is marked.');
        measure('frames marked', trial.count({ is: 'remarked' }), { expected: 0 });
      });
    },
  );
}

// If it counted, the one would pass no frame and the other every frame.
const unflaggedBursts = [
  { name: 'tiny', burstSize: 1, flow: numberedFlow(1) },
  { name: 'huge', burstSize: 1_000_000, flow: numberedFlow(2) },
];

test(
  'limiter.flags.burst-size',
  about({
    title: 'A burst size without its flag does nothing',
    requirement: `${RULE}, so without the burst flag a limiter passes its rate, whatever burst_size holds (${DESCRIPTION}).`,
  }),
  async ({ policing, device, wire, measure, decide }) => {
    const limiters = await policing.limiters();
    const gauge = await policing.gauge(limiters);
    const [from, to] = device.ports;
    const band = drop({ kbps: 2000 });
    for (const { burstSize, flow } of unflaggedBursts) {
      const id = await limiters.add({ bands: [band] }, { burstSize });
      const match = { inPort: from, ...flow.match };
      await limiters.addFlow(id, { match, actions: [outputTo(to)] });
    }

    await decide(async (stretch) => {
      const streams = unflaggedBursts.map(({ name, flow }) => {
        const route = { name, from, to, frame: flow.frame };
        // The switch's own choice of bucket is large, and takes a heavy load to drain quickly.
        return gauge.overload(band, route, stretch, 8.13);
      });
      const trial = await wire.send(streams);
      for (const { name } of unflaggedBursts) {
        measure(`rate with a ${name} burst size`, gauge.rate(trial, band, { streams: [name] }), {
          expected: band.rate,
          limit: 'meter.rate',
        });
      }
    });
  },
);
