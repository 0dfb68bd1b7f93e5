import {
  about,
  type BandSpec,
  drop,
  type FrameSpec,
  isRemarked,
  measureNoLoss,
  remark,
  test,
} from 'switchproof';
import { dscpRates, frameCost, meanRateOf } from 'switchproof/kit';
import {
  AF11,
  delivered,
  REMARK_BAND,
  remarkPath,
  requireRemarking,
  SPECIFICATION,
} from './remarked-path.js';

const frame = { dscp: AF11 };
const untouched = { conforms: { is: 'untouched' } } as const;
const RATE_PLOT = 'Rate by DSCP';

const rateCases: {
  name: string;
  words: string;
  band: BandSpec;
  kind?: FrameSpec;
  tags?: string[];
}[] = [
  { name: 'kbps-2m', words: '2,000 kbit/s', band: remark({ kbps: 2000, precLevel: 1 }) },
  {
    name: 'kbps-10m',
    words: '10,000 kbit/s',
    band: remark({ kbps: 10_000, precLevel: 1 }),
    tags: ['@smoke'],
  },
  {
    name: 'kbps-100m',
    words: '100,000 kbit/s',
    band: remark({ kbps: 100_000, precLevel: 1 }),
    kind: { bytes: 1514 },
  },
  { name: 'pktps-1k', words: '1,000 packets/s', band: remark({ pktps: 1000, precLevel: 1 }) },
  {
    name: 'ipv6',
    words: '6,100 kbit/s of IPv6',
    band: remark({ kbps: 6100, precLevel: 1 }),
    kind: { ipVersion: 6 },
  },
];

for (const { name, words, band: asked, kind, tags } of rateCases) {
  test(
    `dscp.rate.${name}`,
    about({
      title: `${words} stay untouched, and the rest is remarked`,
      requirement: `Offered more than its rate, a remark band leaves ${words} untouched, remarks the rest, and drops nothing (${REMARK_BAND}).`,
      tags,
    }),
    async ({ device, wire, gauge, measure, decide, plot }) => {
      const band = gauge.withBurst(asked);
      const { from, to } = await remarkPath(device, { bands: [band] }, kind);

      await decide(async (stretch) => {
        const trial = await wire.send(
          gauge.overload(band, { from, to, frame: { ...frame, ...kind } }, stretch),
        );
        const within = gauge.rate(trial, band, untouched);
        measure('untouched rate', within, { expected: band.rate, limit: 'meter.rate' });
        measure('remarked rate', gauge.remarkedRate(trial, band), {
          expected: meanRateOf(trial, band.unit) - gauge.heldRate(band),
          limit: 'meter.rate',
          percentOf: band.rate,
        });
        measureNoLoss(measure, trial);
        plot(RATE_PLOT, dscpRates(trial.frames()));
      });
    },
  );
}

test(
  'dscp.rate.under',
  about({
    title: 'Traffic within the rate is untouched',
    requirement: `A band applies only to traffic above its rate, so steady traffic at 95% of it keeps its DSCP (${REMARK_BAND}).`,
  }),
  async ({ device, wire, gauge, measure, decide, plot }) => {
    const band = gauge.withBurst(remark({ kbps: 10_000, precLevel: 1 }), 0.08);
    const { from, to } = await remarkPath(device, { bands: [band] });

    await decide(async (stretch) => {
      await gauge.letFill(band);
      const pktps = 0.95 * gauge.framesPerSecond(band, { from, to });
      const trial = await wire.send({
        from,
        to,
        frame,
        pktps,
        seconds: Math.min(60, 4 * stretch * gauge.fillSeconds(band)),
      });
      gauge.requireWithinBucket(trial, band);
      measure('frames remarked', trial.count({ is: 'remarked' }), { expected: 0 });
      measureNoLoss(measure, trial);
      plot(RATE_PLOT, dscpRates(trial.frames()));
    });
    await decide(async () =>
      requireRemarking(await wire.send(gauge.overload(band, { from, to, frame }, 1, 5.13))),
    );
  },
);

test(
  'dscp.burst',
  about({
    title: 'A burst of 400 kilobits stays untouched',
    requirement: `After a rest, a remark band leaves its burst size untouched beyond its rate (${REMARK_BAND}).`,
  }),
  async ({ device, wire, gauge, measure, decide, plot }) => {
    const band = gauge.withSlowRefill(remark({ kbps: 3000, burst: 400, precLevel: 1 }));
    const { from, to } = await remarkPath(device, { bands: [band] });

    await decide(async (stretch) => {
      await gauge.letFill(band);
      const trial = await wire.send(gauge.overload(band, { from, to, frame }, stretch, 5.13));
      const expectation = {
        expected: band.burst,
        limit: 'meter.burst',
        frame: frameCost('kbps', 1000),
      };
      measure('untouched burst', gauge.burst(trial, band, untouched), expectation);
      plot(RATE_PLOT, dscpRates(trial.frames()));
    });
  },
);

const BAND_CHOICE = `${SPECIFICATION}, "Meter Bands"`;

test(
  'dscp.bands.between',
  about({
    title: 'Between a remark band and a drop band, the excess is remarked',
    requirement: `Of a meter's bands, the one with the highest rate below the load applies. Above the remark rate and below the drop rate, nothing is dropped (${BAND_CHOICE}).`,
  }),
  async ({ device, wire, gauge, measure, decide, plot }) => {
    const low = gauge.withBurst(remark({ kbps: 5000, precLevel: 1 }));
    const high = gauge.withBurst(drop({ kbps: 40_000 }), 0.1);
    const { from, to } = await remarkPath(device, { bands: [low, high] });

    await decide(async (stretch) => {
      await gauge.letFill(high);
      const trial = await wire.send(gauge.overload(low, { from, to, frame }, stretch));
      gauge.requireWithinBucket(trial, high);
      measure('untouched rate', gauge.rate(trial, low, untouched), {
        expected: low.rate,
        limit: 'meter.rate',
      });
      measureNoLoss(measure, trial);
      plot(RATE_PLOT, dscpRates(trial.frames()));
    });
  },
);

test(
  'dscp.bands.above',
  about({
    title: 'Above both bands, the drop band sets the rate',
    requirement: `Of a meter's bands, the one with the highest rate below the load applies. Above the drop rate, that rate comes out, and the part of it above the remark rate is remarked (${BAND_CHOICE}).`,
  }),
  async ({ device, wire, gauge, measure, check, decide, plot }) => {
    const low = gauge.withBurst(remark({ kbps: 2000, precLevel: 1 }));
    const high = gauge.withBurst(drop({ kbps: 12_000 }));
    const { from, to } = await remarkPath(device, { bands: [low, high] });

    await decide(async (stretch) => {
      const trial = await wire.send(gauge.overload(high, { from, to, frame }, stretch));
      measure('rate', gauge.rate(trial, high), { expected: high.rate, limit: 'meter.rate' });
      // Switches differ in whether a dropped frame spends the lower band's tokens, so the share does.
      const [remarked, all] = [
        trial.frames().filter(isRemarked).length,
        delivered(trial.frames()).length,
      ];
      check(
        'most of what comes out is remarked',
        remarked > all / 2,
        `${remarked} of ${all} frames`,
      );
      plot(RATE_PLOT, dscpRates(trial.frames()));
    });
  },
);
