import {
  about,
  type BandSpec,
  drop,
  flowMessage,
  Inconclusive,
  type MeterConfig,
  meterDeletion,
  meterMessage,
  type MeterSpec,
  numberedFlow,
  outputTo,
  Refusal,
  remark,
  ReservedMeter,
  test,
} from 'switchproof';
import { unlessFullOrDenied } from 'switchproof/kit';
import { plainMeter, requireMeters } from './plain-meter.js';
import { METER_MOD, routeThrough, SPECIFICATION, SUITE } from './policed-path.js';

test(
  `${SUITE}.table.features`,
  about({
    title: 'The advertised features are true',
    requirement: `A switch accepts each band type, unit and flag that its meter features list, and as many bands as they say. It lists each band type and unit that it accepts (${SPECIFICATION}, "Meter Features Statistics").`,
    tags: ['@smoke'],
  }),
  async ({ device, check }) => {
    const features = await device.meterFeatures();
    const { maxMeters, maxBands, bandTypes, capabilities } = features;
    const answerTo = async (spec: MeterSpec): Promise<string | undefined> => {
      const error = unlessFullOrDenied(
        await device.attempt(meterMessage(device.freeMeterId(), spec)),
      );
      await device.clear();
      return error;
    };
    const plain = plainMeter(features).bands[0];
    const remarking = { ...plain, ...remark({ kbps: plain.rate, precLevel: 1 }), unit: plain.unit };
    const plainError = await answerTo({ bands: [plain] });
    if (maxMeters === 0 && plainError !== undefined)
      device.unsupported(`The switch does not advertise meters, and answered ${plainError}.`);
    check('a switch that takes a meter advertises some', maxMeters > 0, `max_meter ${maxMeters}`);

    const offers: [string, boolean, MeterSpec][] = [
      ['the drop band', bandTypes.includes('drop'), { bands: [{ ...plain, type: 'drop' }] }],
      ['the DSCP remark band', bandTypes.includes('dscpRemark'), { bands: [remarking] }],
      ['kbit/s', capabilities.includes('kbps'), { bands: [{ ...plain, unit: 'kbps' }] }],
      ['packets/s', capabilities.includes('pktps'), { bands: [{ ...plain, unit: 'pktps' }] }],
    ];
    // A flag that is not advertised may be ignored, so only the advertised ones are tried.
    if (capabilities.includes('burst'))
      offers.push(['the burst flag', true, { bands: [{ ...plain, burst: 1000 }] }]);
    if (capabilities.includes('stats'))
      offers.push(['the statistics flag', true, { bands: [plain], stats: true }]);
    const bands = Array.from({ length: Math.max(1, maxBands) }, (_, index): BandSpec => ({
      ...(index < maxBands - 1 && bandTypes.includes('dscpRemark') ? remarking : plain),
      rate: plain.rate * (index + 1),
    }));
    offers.push([`a meter with ${bands.length} bands`, maxBands > 0, { bands }]);

    for (const [feature, isAdvertised, spec] of offers) {
      const error = await answerTo(spec);
      const seen = `${isAdvertised ? 'advertised' : 'not advertised'}, and ${error ?? 'accepted'}`;
      check(
        `${feature} is accepted if and only if it is advertised`,
        isAdvertised === (error === undefined),
        seen,
      );
    }
  },
);

test(
  `${SUITE}.table.usable`,
  about({
    title: 'An advertised meter can be used',
    requirement: `A switch that advertises meters takes a flow that uses one, and answers for its statistics if it advertises those (${SPECIFICATION}, "Meter Features Statistics").`,
  }),
  async ({ device, check }) => {
    const [from, to] = device.ports;
    const stats = (await device.meterFeatures()).capabilities.includes('stats');
    const meterId = await device.addMeter({ ...(await requireMeters(device)), stats });
    const plain = { match: { inPort: from, ethType: 0x0800 }, actions: [outputTo(to)] };
    // The same flow without the meter shows that only the meter can be at fault.
    await device.addFlow(plain);

    const error = unlessFullOrDenied(
      await device.attempt(flowMessage(device.prepareFlow({ ...plain, meter: meterId }))),
    );

    check('a flow with a meter is accepted', error === undefined, error);
    if (!stats) return;
    const refusal = await device.channel.query({ type: 'meterStats', meterId }).then(
      () => undefined,
      (cause: unknown) => {
        if (cause instanceof Refusal) return unlessFullOrDenied(cause.error);
        throw cause;
      },
    );
    check('a request for its statistics is answered', refusal === undefined, refusal);
  },
);

/** What must read back. A burst size means nothing without its flag, and some switches fill it in. */
function settingsOf({ flags, bands }: Pick<MeterConfig, 'flags' | 'bands'>): string {
  const meaningful = flags.filter(
    (flag) => flag === 'kbps' || flag === 'pktps' || flag === 'burst',
  );
  const words = bands.map((band) => {
    if (band.type === 'unknown') return `band type ${band.code}`;
    return `${band.type} at ${band.rate}${flags.includes('burst') ? `, burst ${band.burstSize}` : ''}`;
  });
  return `${meaningful.join('+')}: ${words.join('; ')}`;
}

interface ReadBackCase {
  name: string;
  title: string;
  band: BandSpec;
  /** What the case is not about, and takes as the switch has it. */
  loose?: 'unit' | 'burst';
  isModify?: true;
}

const readBackCases: ReadBackCase[] = [
  {
    name: 'read-back',
    title: 'A meter with a burst',
    band: drop({ kbps: 12_800, burst: 2560 }),
    loose: 'unit',
  },
  {
    name: 'read-back-no-burst',
    title: 'A meter without a burst',
    band: drop({ kbps: 12_800 }),
    loose: 'unit',
  },
  {
    name: 'read-back-packets',
    title: 'A packet meter',
    band: drop({ pktps: 1200, burst: 240 }),
    loose: 'burst',
  },
  {
    name: 'read-back-modified',
    title: 'A modified meter',
    band: drop({ kbps: 25_600 }),
    loose: 'unit',
    isModify: true,
  },
];

for (const { name, title, band, loose, isModify } of readBackCases) {
  test(
    `${SUITE}.table.${name}`,
    about({
      title: `${title} reads back as it was set`,
      requirement: `A meter configuration request gives a meter's unit, bands and rates, and its burst size where the burst flag is set (${SPECIFICATION}, "Meter Configuration Statistics").`,
    }),
    async ({ device, check }) => {
      const features = await device.meterFeatures();
      const unit = loose === 'unit' ? plainMeter(features).bands[0].unit : band.unit;
      const burst =
        loose === 'burst' && !features.capabilities.includes('burst') ? undefined : band.burst;
      const spec = { bands: [{ ...band, unit, burst }] };
      const meter = await device.addMeter(isModify ? await requireMeters(device) : spec);
      if (isModify) await device.modifyMeter(meter, spec);

      const listed = (await device.meters()).filter(({ meterId }) => meterId === meter);

      const [sent, read] = [
        settingsOf(meterMessage(meter, spec)),
        listed.map(settingsOf).join(' and '),
      ];
      check(`the meter reads back as "${sent}"`, read === sent, read || 'no such meter');
    },
  );
}

test(
  `${SUITE}.table.flow-unknown-meter`,
  about({
    title: 'A flow that names an unknown meter is refused',
    requirement: `A switch answers a flow that it cannot carry out with an error, and does not install it. Version 1.3 fixes no code for an unknown meter (${SPECIFICATION}, "Flow Table Modification Messages").`,
  }),
  async ({ device, check }) => {
    const [from, to] = device.ports;
    // The same flow with a meter that exists shows that only the meter is at fault.
    const known = await routeThrough(device, await device.addMeter(await requireMeters(device)));
    await device.deleteFlow(known.flow);
    const flow = device.prepareFlow({
      match: { inPort: from },
      meter: device.freeMeterId(),
      actions: [outputTo(to)],
    });

    const error = await device.attempt(flowMessage(flow));

    check('the flow is refused', error !== undefined, error ?? 'no error');
    check('the flow is not in the table', (await device.flowStats(flow)) === undefined);
  },
);

test(
  `${SUITE}.table.delete-removes-flows`,
  about({
    title: 'Deleting a meter removes its flows',
    requirement: `When a meter is deleted, so is every flow that uses it, and no other (${METER_MOD}).`,
    tags: ['@smoke'],
  }),
  async ({ device, wire, gauge, check }) => {
    const spec = await requireMeters(device);
    const [doomed, kept] = [await device.addMeter(spec), await device.addMeter(spec)];
    const paths = [];
    for (const [index, meter] of [doomed, doomed, kept].entries()) {
      const { match, frame } = numberedFlow(index);
      paths.push({ frame: { ...frame, bytes: 64 }, ...(await routeThrough(device, meter, match)) });
    }
    await gauge.letFill({ ...spec.bands[0], burst: 50 });
    for (const { route, frame } of paths) await wire.probe(route.from, frame);

    await device.deleteMeter(doomed);

    for (const [index, { meter, flow, route, frame }] of paths.entries()) {
      const stays = meter === kept;
      const name = `flow ${index + 1}, on the ${stays ? 'other' : 'deleted'} meter,`;
      const isListed = (await device.flowStats(flow)) !== undefined;
      check(`${name} ${stays ? 'stays in' : 'leaves'} the table`, isListed === stays);
      // Only a frame that comes out proves anything, since a busy rig may lose one.
      const arrivals = stays
        ? await wire.findWayOut(route.from, frame, 3000)
        : await wire.probe(route.from, frame);
      check(
        `${name} ${stays ? 'still forwards' : 'forwards no more'}`,
        arrivals.length > 0 === stays,
      );
    }
    const ids = (await device.meters()).map(({ meterId }) => meterId);
    check(
      'only the deleted meter leaves the meter table',
      !ids.includes(doomed) && ids.includes(kept),
    );
  },
);

test(
  `${SUITE}.table.delete-unknown`,
  about({
    title: 'Deleting an unknown meter is no error',
    requirement: `A request to delete a meter that does not exist changes nothing, and gets no error (${METER_MOD}).`,
  }),
  async ({ device, check }) => {
    const meter = await device.addMeter(await requireMeters(device));

    const error = await device.attempt(meterDeletion(device.freeMeterId()));

    check('there is no error', error === undefined, error);
    check(
      'the other meter stays',
      (await device.meters()).some(({ meterId }) => meterId === meter),
    );
  },
);

test(
  `${SUITE}.table.delete-all`,
  about({
    title: 'OFPM_ALL deletes every meter',
    requirement: `A request to delete OFPM_ALL deletes every meter that is not virtual (${METER_MOD}).`,
  }),
  async ({ device, check }) => {
    const spec = await requireMeters(device);
    if (device.foreignMeters.length > 0) {
      throw new Inconclusive(
        `This would delete ${device.foreignMeters.length} meters that were on the switch before the run. Remove them first.`,
      );
    }
    await device.addMeter(spec);
    await device.addMeter(spec);

    await device.deleteMeter(ReservedMeter.all);

    const left = (await device.meters()).filter(({ meterId }) => meterId <= ReservedMeter.max);
    check('no meter is left', left.length === 0, `${left.length} left`);
  },
);
