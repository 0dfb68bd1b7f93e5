import { drop, measureNoLoss } from 'switchproof';
import { frameCost } from 'switchproof/kit';
import type { Family } from './family.js';

const FRAME = { bytes: 1000 };
/** Fast enough that the bucket is empty early in the trial. */
const TIMES = 5.13;

const sizeCases = [
  { name: 'kilobits', size: '400 kilobits', band: drop({ kbps: 3000, burst: 400 }) },
  { name: 'packets', size: '60 packets', band: drop({ pktps: 400, burst: 60 }) },
  { name: 'large', size: '5,000 kilobits', band: drop({ kbps: 20_000, burst: 5000 }) },
];

const pauseCases = [
  {
    name: 'refill',
    fills: 1.25,
    title: 'An emptied bucket refills in a pause',
    rule: (part: string): string =>
      `After a pause in which the rate supplies the burst size, an emptied ${part} passes a whole burst again`,
  },
  {
    name: 'no-growth',
    fills: 3,
    title: 'A long pause does not grow the bucket',
    rule: (part: string): string =>
      `After a pause in which the rate supplies three times the burst size, a ${part} passes one burst and no more`,
  },
];

export function declareBurstCases(family: Family): void {
  const { part, sources } = family;
  for (const { name, size, band: asked } of sizeCases) {
    family.test(
      `burst.${name}`,
      {
        title: `A burst of ${size}`,
        requirement: `After a rest, a ${part} with a burst size of ${size} passes that much beyond its rate (${sources.burst}).`,
      },
      async ({ police, wire, gauge, measure, decide }) => {
        const band = gauge.withSlowRefill(asked);
        const { route } = await police(band);
        const frame = frameCost(band.unit, FRAME.bytes);

        await decide(async (stretch) => {
          await gauge.letFill(band);
          const trial = await wire.send(
            gauge.overload(band, { ...route, frame: FRAME }, stretch, TIMES),
          );
          measure('burst', gauge.burst(trial, band), {
            expected: band.burst,
            limit: 'meter.burst',
            frame,
          });
        });
      },
    );
  }
}

export function declareRefillCases(family: Family): void {
  const { kind, part, sources } = family;
  for (const { name, fills, title, rule } of pauseCases) {
    family.test(
      `burst.${name}`,
      { title, requirement: `${rule(part)} (${sources.burst}).` },
      async ({ police, wire, gauge, measure, decide }) => {
        const band = gauge.withSlowRefill(drop({ kbps: 6000, burst: 480 }));
        const { route } = await police(band);
        const frame = frameCost(band.unit, FRAME.bytes);

        await decide(async (stretch) => {
          const seconds = gauge.fillSeconds(band);
          const drain = { ...gauge.overload(band, { ...route, frame: FRAME }, 1, TIMES), seconds };
          const after = {
            ...route,
            frame: FRAME,
            name: 'after',
            startSeconds: seconds * (1 + fills),
          };
          const trial = await wire.send([drain, gauge.overload(band, after, stretch, TIMES)]);
          const burst = gauge.burst(trial, band, { streams: ['after'] });
          measure('burst after the pause', burst, {
            expected: band.burst,
            limit: 'meter.burst',
            frame,
          });
        });
      },
    );
  }

  family.test(
    'burst.ordinary',
    {
      title: '10,000 kbit/s with an ordinary burst of 2,000 kilobits, as it was asked for',
      requirement: `A ${part} passes its rate with a burst size of a fifth of a second of it. Other cases fit the burst to the switch's refill, and this one does not (${sources.burst}).`,
    },
    async ({ police, wire, gauge, measure, decide }) => {
      const band = drop({ kbps: 10_000, burst: 2000 });
      const { route } = await police(band);
      await decide(async (stretch) => {
        const trial = await wire.send(gauge.overload(band, { ...route, frame: FRAME }, stretch));
        measure('rate', gauge.rate(trial, band), { expected: band.rate, limit: 'meter.rate' });
      });
    },
  );

  family.test(
    'burst.small',
    {
      title: `A small bucket on a fast ${kind} is refilled`,
      requirement: `A ${part} of 100,000 kbit/s with a burst size of 96 kilobits, which is under a millisecond of its rate, loses nothing of a trickle of small frames (${sources.rate}).`,
    },
    async ({ police, wire, gauge, measure, decide }) => {
      const band = drop({ kbps: 100_000, burst: 96 });
      const { route } = await police(band);
      // A refill can bring no more than one bucketful, so that is all that the trickle counts on.
      const usable = gauge.withSlowRefill({ ...band, rate: 1000 });

      await decide(async (stretch) => {
        await gauge.letFill(band);
        const frame = { bytes: 128 };
        const pktps = 0.5 * gauge.framesPerSecond(usable, { ...route, frame });
        const trial = await wire.send({
          ...route,
          frame,
          pktps,
          frames: Math.min(150 * stretch, Math.ceil(60 * pktps)),
        });
        gauge.requireWithinBucket(trial, usable);
        measureNoLoss(measure, trial);
      });
    },
  );
}
