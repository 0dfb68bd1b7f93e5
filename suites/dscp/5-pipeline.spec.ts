import { required } from 'switchproof/kit';
import {
  about,
  assuredForwarding,
  type CaseFixtures,
  type Device,
  dscpOf,
  EthType,
  exactly,
  isRemarked,
  measureNoLoss,
  numberedFlow,
  outputTo,
  setField,
  test,
} from 'switchproof';
import {
  AF11,
  requireRemarking,
  flooding,
  measureOutcomes,
  remarkPath,
  SPECIFICATION,
} from './remarked-path.js';

const PIPELINE = `${SPECIFICATION}, "Matching" and "Instructions"`;
const ABOVE_THE_CASE = 0x9000;
const AF31 = assuredForwarding(3, 1);

function twoTables(device: Device): [number, number] {
  device.requireTables(2);
  const [table, next] = device.tables;
  return [table, required(next, 'The second table')];
}

/** A plain flow on the same meter. The function that it gives shows that the band remarks at all. */
async function controlOf(
  { device, wire }: Pick<CaseFixtures, 'device' | 'wire'>,
  meter: number,
): Promise<() => Promise<void>> {
  const [from, to] = device.ports;
  const { match, frame } = numberedFlow(0);
  const { flood } = await flooding(device, wire);
  await device.addFlow({
    priority: ABOVE_THE_CASE,
    match: { inPort: from, ...match },
    meter,
    actions: [outputTo(to)],
  });
  return async () => requireRemarking(await flood({ from, to }, [{ ...frame, dscp: AF11 }]));
}

test(
  'dscp.pipeline.next-table',
  about({
    title: 'The next table sees the new DSCP',
    requirement: `A table matches a frame as it is on arrival there, so the table after a remark band matches the remarked DSCP (${PIPELINE}).`,
    tags: ['@smoke'],
  }),
  async ({ device, wire, measure, decide }) => {
    const { slowBand, flood } = await flooding(device, wire);
    const [from, to] = device.ports;
    const meter = await device.addMeter({ bands: [slowBand(1)] });
    const [table, next] = twoTables(device);
    const match = { inPort: from, ethType: EthType.ipv4 };
    // The flow for the old DSCP signs the frames that it matches.
    const signature = '02:53:50:00:0a:0a';
    await device.addFlow({
      table: next,
      match: { ...match, ipDscp: AF11 },
      actions: [setField('ethDst', signature), outputTo(to)],
    });
    await device.addFlow({ table: next, priority: 100, match, actions: [outputTo(to)] });
    await device.addFlow({ table, match, meter, gotoTable: next });

    await decide(async () => {
      const trial = await flood({ from, to }, [{ dscp: AF11 }]);

      trial.requireLossless();
      requireRemarking(trial);
      const isSigned = (data: Buffer): boolean =>
        data.toString('hex', 0, 6) === signature.replaceAll(':', '');
      const misled = trial
        .frames()
        .filter((one) => one.arrivals.some(({ data }) => isSigned(data) === isRemarked(one)));
      measure(
        'frames matched by another DSCP than they came out with',
        exactly(misled.length, 'frames'),
        { expected: 0 },
      );
    });
  },
);

test(
  'dscp.pipeline.set-field-before',
  about({
    title: 'A DSCP that an earlier table set is remarked',
    requirement: `A set-field action that is applied in one table changes the frame that the next table's meter gets (${PIPELINE}).`,
  }),
  async ({ device, wire, measure, check, decide, plot, note }) => {
    const { slowBand, flood } = await flooding(device, wire);
    const [from, to] = device.ports;
    const meter = await device.addMeter({ bands: [slowBand(1)] });
    const [table, next] = twoTables(device);
    const match = { inPort: from, ethType: EthType.ipv4 };
    await device.addFlow({ table: next, match, meter, actions: [outputTo(to)] });
    const control = await controlOf({ device, wire }, meter);
    await device.addFlow({ table, match, actions: [setField('ipDscp', AF31)], gotoTable: next });

    await decide(async () => {
      const trial = await flood({ from, to }, [{ dscp: 0 }, { dscp: AF11 }]);

      trial.requireLossless();
      measureOutcomes({ measure, plot, note }, trial, 1, () => [AF31, assuredForwarding(3, 2)]);
      const out = trial.frames().flatMap(({ arrivals }) => arrivals);
      const remarked = out.filter((arrival) => dscpOf(arrival) !== AF31).length;
      await control();
      check(
        'the excess is remarked from AF31',
        remarked > 0.6 * out.length,
        `${remarked} of ${out.length} frames`,
      );
    });
  },
);

test(
  'dscp.pipeline.set-field-after',
  about({
    title: "A flow's own set-field comes after its meter",
    requirement: `A flow's meter instruction runs before its actions are applied, so a DSCP that they set is not remarked (${PIPELINE}).`,
  }),
  async ({ device, wire, measure, decide, plot, note }) => {
    const { slowBand, flood } = await flooding(device, wire);
    const [from, to] = device.ports;
    const meter = await device.addMeter({ bands: [slowBand(1)] });
    const match = { inPort: from, ethType: EthType.ipv4 };
    await device.addFlow({ match, meter, actions: [setField('ipDscp', AF31), outputTo(to)] });
    const control = await controlOf({ device, wire }, meter);
    await decide(async (stretch) => {
      const trial = await flood({ from, to }, [{ dscp: AF11 }], stretch);
      measureOutcomes({ measure, plot, note }, trial, 1, () => [AF31]);
      measureNoLoss(measure, trial);
      await control();
    });
  },
);

test(
  'dscp.stats.band',
  about({
    title: "The remark band's packet and byte counts agree with the captures",
    requirement: `A remark band counts the frames that it remarked, and none that were within its rate (${SPECIFICATION}, "Meter Statistics").`,
  }),
  async ({ device, wire, measureCounter, decide }) => {
    const { slowBand, flood } = await flooding(device, wire);
    await decide(async () => {
      // A repeated trial needs counters that start at zero.
      await device.clear();
      const { meter, ...route } = await remarkPath(device, { bands: [slowBand(1)], stats: true });

      const trial = await flood(
        route,
        [700, 1514, 901].map((bytes) => ({ dscp: AF11, bytes })),
      );

      trial.requireLossless();
      requireRemarking(trial);
      await measureCounter(
        async () => (await device.meterStats(meter)).bands[0],
        trial.frames().filter(isRemarked),
      );
    });
  },
);
