import { about, assuredForwarding, dscpName, dscpOf, measureNoLoss, test } from 'switchproof';
import { lawfulRemarks } from 'switchproof/kit';
import {
  AF11,
  checkMostAreRemarked,
  flooding,
  measureOutcomes,
  REMARK_BAND,
  remarkPath,
  requireRemarking,
} from './remarked-path.js';

interface CodePointCase {
  name: string;
  title: string;
  rule: string;
  codePoints: number[];
  precLevel: number;
  ipVersion?: 6;
  /** The meter is added with this level, and then modified. */
  firstLevel?: number;
}

const CLASSES = [1, 2, 3, 4];
const classOf = (afClass: number): number[] =>
  [1, 2, 3].map((precedence) => assuredForwarding(afClass, precedence));
const RAISES =
  'raises the drop precedence of an excess frame by prec_level, within its class. Past the highest precedence it stops there, or leaves the frame as it was';
const LEAVES = 'leaves a code point that holds no drop precedence as it is';
const SELECTORS = [8, 16, 24, 32, 40, 48, 56];
/** Default, lower effort (RFC 8622), voice-admit (RFC 5865) and expedited forwarding. */
const OTHERS = [0, 1, 44, 46];

const cases: CodePointCase[] = [
  ...[1, 2].flatMap((precLevel): CodePointCase[] => [
    ...CLASSES.map((afClass) => ({
      name: `af.af${afClass}-level-${precLevel}`,
      title: `AF${afClass}1 to AF${afClass}3 with prec_level ${precLevel}`,
      rule: RAISES,
      codePoints: classOf(afClass),
      precLevel,
    })),
    {
      name: `af.ipv6-level-${precLevel}`,
      title: `All twelve AF code points over IPv6, with prec_level ${precLevel}`,
      rule: RAISES,
      codePoints: CLASSES.flatMap(classOf),
      precLevel,
      ipVersion: 6,
    },
  ]),
  {
    name: 'af.modified-level',
    title: 'A changed prec_level takes effect',
    rule: `that was modified ${RAISES}`,
    codePoints: classOf(2),
    precLevel: 2,
    firstLevel: 1,
  },
  {
    name: 'no-precedence.selectors',
    title: 'Class selectors are left alone',
    rule: LEAVES,
    codePoints: SELECTORS,
    precLevel: 1,
  },
  {
    name: 'no-precedence.others',
    title: 'Default, LE, voice-admit and EF are left alone',
    rule: LEAVES,
    codePoints: OTHERS,
    precLevel: 1,
  },
  ...[
    { name: 'ipv6', precLevel: 1, ipVersion: 6 as const },
    { name: 'ipv4-level-2', precLevel: 2 },
    { name: 'ipv6-level-2', precLevel: 2, ipVersion: 6 as const },
  ].map(({ name, precLevel, ipVersion }) => ({
    name: `no-precedence.${name}`,
    title: `Code points without a precedence are left alone over IPv${ipVersion ?? 4}, with prec_level ${precLevel}`,
    rule: LEAVES,
    codePoints: [...OTHERS, ...SELECTORS],
    precLevel,
    ipVersion,
  })),
];

for (const { name, title, rule, codePoints, precLevel, ipVersion, firstLevel } of cases) {
  test(
    `dscp.${name}`,
    about({
      title,
      requirement: `A remark band ${rule}. It drops nothing (${REMARK_BAND}; RFC 2597).`,
    }),
    async ({ device, wire, measure, check, decide, plot, note }) => {
      const { slowBand, flood } = await flooding(device, wire);
      const { meter, ...route } = await remarkPath(
        device,
        { bands: [slowBand(firstLevel ?? precLevel)] },
        { ipVersion },
      );
      if (firstLevel !== undefined)
        await device.modifyMeter(meter, { bands: [slowBand(precLevel)] });
      const mustChange = (dscp: number): boolean => !lawfulRemarks(dscp, precLevel).includes(dscp);
      const sent = codePoints.some(mustChange) ? codePoints : [AF11, ...codePoints];

      await decide(async (stretch) => {
        const trial = await flood(
          route,
          sent.map((dscp) => ({ dscp, ipVersion })),
          stretch,
        );

        measureOutcomes({ measure, plot, note }, trial, precLevel, (dscp) => [
          dscp,
          ...lawfulRemarks(dscp, precLevel),
        ]);
        measureNoLoss(measure, trial);
        if (trial.lost().value > 0) return;
        if (sent !== codePoints) requireRemarking(trial, { ipVersion });
        for (const dscp of codePoints.filter(mustChange))
          checkMostAreRemarked(
            { check },
            dscpName(dscp),
            trial.frames().filter((one) => dscpOf(one) === dscp),
          );
      });
    },
  );
}
