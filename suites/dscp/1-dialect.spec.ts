import { about, remark, test } from 'switchproof';
import { dialectInWords, dscpMap, lawfulRemarks } from 'switchproof/kit';
import { REMARK_BAND, SPECIFICATION } from './remarked-path.js';

test(
  'dscp.dialect',
  about({
    title: 'What the remark band does with prec_level',
    requirement: `A DSCP remark band raises the drop precedence of excess frames by prec_level (${REMARK_BAND}).`,
    tags: ['@smoke'],
  }),
  async ({ dialectSurvey, check, plot }) => {
    const { dialect, samples } = await dialectSurvey();

    check(
      'the band adds prec_level to the drop precedence',
      dialect === 'precedence',
      `it ${dialectInWords[dialect]}`,
    );
    for (const { precLevel, frames } of samples) {
      const isLawful = (sent: number, received: number | null): boolean =>
        [sent, ...lawfulRemarks(sent, precLevel)].some((dscp) => dscp === received);
      plot(`DSCP in against DSCP out, with prec_level ${precLevel}`, dscpMap(frames, isLawful));
    }
  },
);

test(
  'dscp.read-back',
  about({
    title: 'A remark band reads back as it was set',
    requirement: `A meter configuration request gives a remark band's rate and prec_level (${SPECIFICATION}, "Meter Configuration Statistics").`,
  }),
  async ({ device, check }) => {
    const meter = await device.addMeter({ bands: [remark({ kbps: 12_800, precLevel: 2 })] });

    const bands = (await device.meters()).find(({ meterId }) => meterId === meter)?.bands ?? [];

    const read = bands
      .map((band) =>
        band.type === 'dscpRemark'
          ? `rate ${band.rate}, prec_level ${band.precLevel}`
          : `a ${band.type} band`,
      )
      .join(' and ');
    check(
      'the band reads back as rate 12800, prec_level 2',
      read === 'rate 12800, prec_level 2',
      read || 'no band',
    );
  },
);
