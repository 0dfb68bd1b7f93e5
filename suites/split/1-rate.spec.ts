import { about } from 'switchproof';
import { dscpRates, type SplitLayout } from 'switchproof/kit';
import { measureDelivery, measureRates, total } from './figures.js';
import { PAPER, test } from './split-fixture.js';

interface RateCase {
  name: string;
  title: string;
  kbps: number[];
  /** Default: the sum of the parts. */
  loadKbps?: number;
  layout?: SplitLayout;
  tags?: string[];
}

const rateCases: RateCase[] = [
  { name: 'rate.two-equal', title: 'Two equal parts', kbps: [3000, 3000], tags: ['@smoke'] },
  { name: 'rate.two-unequal', title: 'Two unequal parts', kbps: [1700, 5300] },
  { name: 'rate.three-equal', title: 'Three equal parts', kbps: [2500, 2500, 2500] },
  { name: 'rate.five-equal', title: 'Five equal parts', kbps: [2000, 2000, 2000, 2000, 2000] },
  { name: 'rate.five-unequal', title: 'Five unequal parts', kbps: [2300, 1100, 1700, 1300, 4100] },
  {
    name: 'load.below',
    title: 'Below the total, the parts fill in order and the last stays empty',
    kbps: [2100, 5900, 2000],
    loadKbps: 4700,
  },
  {
    name: 'load.above',
    title: 'Above the total, the last part takes the excess',
    kbps: [3100, 1900, 1000],
    loadKbps: 11_000,
  },
  {
    name: 'form.tables',
    title: 'Three unequal parts over several tables, without cables',
    kbps: [1900, 2900, 4300],
    layout: 'tables',
  },
];

const FRAME_BYTES = 500;
/** For a part that is as large as those before it together. It inherits all their uncertainty. */
const STEADY_SECONDS = 0.7;
const STEADY_REFILLS = 8;
const LONGEST_SECONDS = 60;

for (const { name, title, kbps, loadKbps = total(kbps), layout, tags } of rateCases) {
  const rest = kbps
    .slice(0, -1)
    .filter((_, part) => total(kbps.slice(0, part + 1)) < loadKbps).length;
  const fullKbps = total(kbps.slice(0, rest));
  test(
    `split.${name}`,
    about({
      title,
      requirement: `Of ${loadKbps} kbit/s of steady UDP, split as ${kbps.join(', ')} kbit/s, each part in turn takes up to its rate and the last takes the rest. Every frame comes out once, at its part's port (${PAPER}).`,
      tags,
    }),
    async ({ installSplit, gauge, measure, decide, plot }) => {
      const split = await installSplit({ kbps, layout });
      const steadySeconds = Math.max(
        STEADY_SECONDS * Math.max(1, fullKbps / (loadKbps - fullKbps)),
        STEADY_REFILLS * gauge.traits.stepSeconds,
      );
      const [overheadBytes = 0] = gauge.traits.overheadBytes;

      await decide(async (stretch) => {
        const { shares } = await split.send({
          kbps: (loadKbps * FRAME_BYTES) / (FRAME_BYTES + overheadBytes),
          seconds: Math.min(
            LONGEST_SECONDS,
            split.drainSeconds(loadKbps) + stretch * steadySeconds,
          ),
          frame: { bytes: FRAME_BYTES },
        });
        // Before anything is judged: a rate says nothing if the rig lost frames.
        if (shares.lost().value + shares.astray().length === 0) {
          const spilled = rest < kbps.length - 1 ? shares.spilledPast(rest) : undefined;
          measureRates(measure, shares, split.shares, rest);
          if (spilled) measure(`frames past part ${rest + 1}`, spilled, { expected: 0 });
        }
        measureDelivery(measure, shares);
        const series = kbps.flatMap((_, part) =>
          dscpRates(shares.framesOf(part)).series.map((one) => ({
            ...one,
            name: `part ${part + 1}`,
          })),
        );
        plot('Each part over time', { kind: 'rates', unit: 'kbit/s', series });
      });
    },
  );
}
