import {
  about,
  assuredForwarding,
  type BandSpec,
  drop,
  measureNoLoss,
  outputTo,
  test,
} from 'switchproof';
import { dscpMap, dscpRates, lawfulRemarks } from 'switchproof/kit';
import { policingTest, rateInWords } from '../meter/policing/family.js';
import { AF22, DESCRIPTION, DIFFSERV, IPV4, mark, unmarked } from './proposal.js';

const frame = { dscp: AF22 };
const RATE_PLOT = 'Rate by DSCP';

for (const asked of [mark({ kbps: 6100 }), mark({ pktps: 700 })]) {
  policingTest(
    `limiter.mark.${asked.unit}`,
    'limiter',
    {
      title: `${rateInWords(asked)} stay untouched, and the rest is marked`,
      requirement: `Offered more than its mark rate, a limiter leaves ${rateInWords(asked)} untouched, marks the rest, and drops nothing (${DIFFSERV}).`,
    },
    async ({ police, wire, gauge, measure, decide, plot }) => {
      const band = gauge.withBurst(asked);
      const { route } = await police(band, IPV4);

      await decide(async (stretch) => {
        const trial = await wire.send(gauge.overload(band, { ...route, frame }, stretch));
        const rate = gauge.rate(trial, band, unmarked);
        measure('untouched rate', rate, { expected: band.rate, limit: 'meter.rate' });
        plot(RATE_PLOT, dscpRates(trial.frames()));
        measureNoLoss(measure, trial);
      });
    },
  );
}

policingTest(
  'limiter.mark.both-rates',
  'limiter',
  {
    title: 'One limiter marks above one rate and drops above another',
    requirement: `With both flags, a limiter passes its drop rate, and marks what is above its mark rate. Between the two it drops nothing (${DESCRIPTION}).`,
  },
  async ({ device, policers, wire, gauge, measure, check, decide, plot }) => {
    const [from, to] = device.ports;
    const route = { from, to, frame };
    const high: BandSpec = gauge.withBurst(drop({ kbps: 16_000 }));
    const low = { ...mark({ kbps: 4000, burst: high.burst }), isBurstOwn: high.isBurstOwn };
    const id = await policers.add({ bands: [low, high] });
    await policers.addFlow(id, { match: { inPort: from, ...IPV4 }, actions: [outputTo(to)] });

    await decide(async (stretch) => {
      await gauge.letFill(high);
      const trial = await wire.send(gauge.overload(low, route, stretch));
      gauge.requireWithinBucket(trial, high);
      const rate = gauge.rate(trial, low, unmarked);
      measure('untouched rate', rate, { expected: low.rate, limit: 'meter.rate' });
      measureNoLoss(measure, trial);
    });
    await decide(async (stretch) => {
      const trial = await wire.send(gauge.overload(high, route, stretch));
      measure('passed rate', gauge.rate(trial, high), { expected: high.rate, limit: 'meter.rate' });
      // Whether a dropped frame spends the mark rate's tokens is left open, and so is the share.
      const out = trial.count({ is: 'delivered' }).value;
      const marked = trial.count({ is: 'remarked' }).value;
      const seen = `${marked} of ${out} frames`;
      check('above the drop rate, the excess is still marked', marked > out / 3, seen);
      plot(RATE_PLOT, dscpRates(trial.frames()));
    });
  },
);

const ASSURED = [1, 2, 3, 4].flatMap((afClass) =>
  [1, 2, 3].map((precedence) => assuredForwarding(afClass, precedence)),
);
const ALLOWED = Object.fromEntries(
  ASSURED.map((dscp) => [dscp, [dscp, ...lawfulRemarks(dscp, 1)]]),
);
const HARMS = [
  ['ecn', 'frames with other ECN bits'],
  ['checksum', 'frames with a bad checksum'],
  ['rest', 'frames changed elsewhere'],
] as const;

test(
  'limiter.mark.code-points',
  about({
    title: 'Marking raises the drop precedence by one, and changes nothing else',
    requirement: `A marked frame keeps its class and gets the next drop precedence, as AF22 becomes AF23. Its ECN bits and all else stay, and its checksum is right (${DIFFSERV}).`,
  }),
  async ({ policing, device, wire, measure, check, decide, plot }) => {
    const limiters = await policing.limiters();
    const [from, to] = device.ports;
    const hasBursts = (await limiters.capabilities()).includes('burst');
    const id = await limiters.add({
      bands: [mark({ kbps: 128, burst: hasBursts ? 128 : undefined })],
    });
    await limiters.addFlow(id, { match: { inPort: from, ...IPV4 }, actions: [outputTo(to)] });
    const kinds = ASSURED.map((dscp, index) => ({ dscp, ecn: index % 4 }));

    await decide(async () => {
      // The switch's own choice of bucket may be large.
      const stream = {
        from,
        to,
        frame: kinds,
        pktps: 1200,
        frames: (hasBursts ? 30 : 300) * kinds.length,
      };
      const trial = await wire.send(stream, { wholeFrames: true });
      trial.requireLossless();
      const { cells, kind } = dscpMap(
        trial.frames(),
        (sent, out) => out !== null && ALLOWED[sent]?.includes(out) === true,
      );
      plot('DSCP in against DSCP out', { kind, cells });
      measureNoLoss(measure, trial);
      measure('frames with a wrong DSCP', trial.count({ is: 'misremarked', allowed: ALLOWED }), {
        expected: 0,
      });
      const neverMarked = ASSURED.filter((dscp) => !lawfulRemarks(dscp, 1).includes(dscp)).filter(
        (dscp) => !cells.some((cell) => cell.in === dscp && cell.out !== dscp),
      );
      const seen = neverMarked.length > 0 ? `not DSCP ${neverMarked.join(', ')}` : undefined;
      check('the excess of each AFx1 and AFx2 is marked', neverMarked.length === 0, seen);
      for (const [damage, name] of HARMS)
        measure(name, trial.count({ is: 'damaged', damage }), { expected: 0 });
    });
  },
);
