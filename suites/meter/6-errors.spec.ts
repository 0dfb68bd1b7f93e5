import { setTimeout as sleep } from 'node:timers/promises';
import {
  about,
  type Device,
  type ErrorName,
  exactly,
  Inconclusive,
  type MessageOf,
  meterMessage,
  ReservedMeter,
  SURVIVAL_RULE,
  test,
} from 'switchproof';
import { ChannelLost } from 'switchproof/kit';
import { requireMeters } from './plain-meter.js';
import { METER_BANDS, METER_MOD, routeThrough, SUITE } from './policed-path.js';

type MeterMod = MessageOf<'meterMod'>;

interface ErrorCase {
  name: string;
  request: string;
  /** The first is the one meant for it. Any others fit the specification's words as well. */
  errors: [ErrorName, ...ErrorName[]];
  /** The request breaks the protocol's own rules, which has been seen to crash a switch. */
  isMalformed?: true;
  /** Spoils a request that the switch would accept. */
  spoil: (good: MeterMod, device: Device) => MeterMod | Promise<MeterMod>;
}

const errorCases: ErrorCase[] = [
  {
    name: 'meter-exists',
    request: 'Adding a meter whose id is in use',
    errors: ['OFPMMFC_METER_EXISTS'],
    async spoil(good, device): Promise<MeterMod> {
      await device.require('a meter', good);
      return { ...good, bands: good.bands.map((band) => ({ ...band, rate: 12_800 })) };
    },
  },
  {
    name: 'id-zero',
    isMalformed: true,
    request: 'Adding meter 0',
    errors: ['OFPMMFC_INVALID_METER'],
    spoil: (good): MeterMod => ({ ...good, meterId: 0 }),
  },
  {
    name: 'id-reserved',
    isMalformed: true,
    request: 'Adding a meter with an id past OFPM_MAX',
    errors: ['OFPMMFC_INVALID_METER'],
    spoil: (good): MeterMod => ({ ...good, meterId: ReservedMeter.max + 1 }),
  },
  {
    name: 'unknown-meter',
    request: 'Modifying a meter that does not exist',
    errors: ['OFPMMFC_UNKNOWN_METER'],
    spoil: (good): MeterMod => ({ ...good, command: 'modify' }),
  },
  {
    name: 'bad-command',
    isMalformed: true,
    request: 'A meter request with an undefined command',
    errors: ['OFPMMFC_BAD_COMMAND'],
    spoil: (good): MeterMod => ({ ...good, command: 9 }),
  },
  {
    name: 'bad-flags',
    isMalformed: true,
    request: 'Adding a meter in both kbit/s and packets/s',
    errors: ['OFPMMFC_BAD_FLAGS'],
    spoil: (good): MeterMod => ({ ...good, flags: ['kbps', 'pktps'] }),
  },
  {
    name: 'bad-band',
    isMalformed: true,
    request: 'Adding a meter with an undefined type of band',
    errors: ['OFPMMFC_BAD_BAND'],
    spoil(good): MeterMod {
      const rateBurstAndPadding = Buffer.from('000019000000000000000000', 'hex');
      return { ...good, bands: [{ type: 'unknown', code: 77, data: rateBurstAndPadding }] };
    },
  },
  {
    name: 'out-of-bands',
    isMalformed: true,
    request: 'Adding a meter with more bands than the switch advertises',
    // So many bands repeat a type, and hardware often has one band of each.
    errors: ['OFPMMFC_OUT_OF_BANDS', 'OFPMMFC_BAD_BAND'],
    async spoil(good, device): Promise<MeterMod> {
      const { maxBands } = await device.meterFeatures();
      // The field cannot say more, so it sets no limit.
      if (maxBands === 255) device.unsupported('The switch advertises no limit on bands.');
      const rates = Array.from({ length: maxBands + 1 }, (_, index) => 6400 * (index + 1));
      return {
        ...good,
        bands: rates.flatMap((rate) => good.bands.map((band) => ({ ...band, rate }))),
      };
    },
  },
];

/** Every meter's settings, to show that a refused request changed none. */
async function tableOf(device: Device): Promise<string> {
  return JSON.stringify((await device.meters()).toSorted((a, b) => a.meterId - b.meterId));
}

for (const { name, request, errors, isMalformed, spoil } of errorCases) {
  test(
    `${SUITE}.table.error-${name}`,
    about({
      title: `${request} is refused`,
      requirement: `${request} is answered with ${errors.join(' or ')}, and changes nothing (${METER_MOD}, and "Error Message").`,
      tags: isMalformed ? ['@disruptive'] : [],
    }),
    async ({ device, check }) => {
      const spec = await requireMeters(device);
      const bad = await spoil(meterMessage(device.freeMeterId(), spec), device);
      const before = await tableOf(device);

      const error = await device.attempt(bad);

      check(
        `the answer is ${errors.join(' or ')}`,
        errors.some((one) => one === error),
        error ?? 'no error',
      );
      check('the meter table is unchanged', (await tableOf(device)) === before);
    },
  );
}

const extremeCases = [
  { name: 'rate', field: 'rate', errors: ['OFPMMFC_BAD_RATE', 'OFPMMFC_BAD_BAND_VALUE'] },
  { name: 'burst', field: 'burstSize', errors: ['OFPMMFC_BAD_BURST', 'OFPMMFC_BAD_BAND_VALUE'] },
] as const;

for (const { name, field, errors } of extremeCases) {
  test(
    `${SUITE}.table.largest-${name}`,
    about({
      title: `The largest ${name} is kept or refused, never cut in silence`,
      requirement: `A switch that cannot give a band its ${name} answers ${errors.join(' or ')}. One that accepts it reads it back (${METER_MOD}, and "Error Message").`,
    }),
    async ({ device, check, measure }) => {
      const [band] = (await requireMeters(device)).bands;
      const meterId = await device.addMeter({
        bands: [{ ...band, burst: name === 'burst' ? 1000 : undefined }],
      });
      const largest = 2 ** 32 - 1;

      const error = await device.attempt(
        meterMessage(meterId, { bands: [{ ...band, [name]: largest }] }, 'modify'),
      );

      if (error !== undefined) {
        check(
          `a refusal is ${errors.join(' or ')}`,
          errors.some((one) => one === error),
          error,
        );
        return;
      }
      const kept = (await device.meters()).find((meter) => meter.meterId === meterId)?.bands[0];
      const value = kept && kept.type !== 'unknown' ? kept[field] : 0;
      measure(`${name} read back`, exactly(value, ''), {
        expected: largest,
        limit: `meter.${name}`,
      });
    },
  );
}

/** Larger tables are software's, and filling one would take most of a run's time. */
const LARGEST_FILLABLE = 65_536;
/** A switch may need a moment to reclaim the room of meters that earlier cases deleted. */
const RECLAIM_MS = 1000;
/** Few enough that a slow control plane still answers each barrier in time. */
const BATCH = 64;

test(
  `${SUITE}.table.full`,
  about({
    title: 'A full table says so',
    requirement: `A switch holds as many meters as it advertises, and answers one that it has no room for with OFPMMFC_OUT_OF_METERS, or with OFPMMFC_INVALID_METER if its id is beyond that number (${METER_MOD}).`,
    tags: ['@disruptive'],
  }),
  async ({ device, check, measure, note }) => {
    const good = meterMessage(1, await requireMeters(device));
    const { maxMeters } = await device.meterFeatures();
    if (maxMeters > LARGEST_FILLABLE)
      device.holdBack(
        `The switch advertises ${maxMeters} meters. Only a table of up to ${LARGEST_FILLABLE} is filled.`,
      );
    const foreign = new Set(device.foreignMeters.filter((id) => id <= ReservedMeter.max));
    const ids = Array.from({ length: maxMeters + 1 + foreign.size }, (_, index) => index + 1)
      .filter((id) => !foreign.has(id))
      .slice(0, maxMeters + 1 - foreign.size);

    await sleep(RECLAIM_MS);

    let held = foreign.size;
    let refusal: string | undefined;
    let lawful = ['OFPMMFC_OUT_OF_METERS'];
    for (let start = 0; start < ids.length && refusal === undefined; start += BATCH) {
      const errors = await device.attemptAll(
        ids.slice(start, start + BATCH).map((meterId) => ({ ...good, meterId })),
      );
      held += errors.filter((error) => error === undefined).length;
      refusal = errors.find((error) => error !== undefined);
      // Ids run from 1 to the number of meters, so one beyond that may be called invalid.
      if ((ids[start + errors.indexOf(refusal)] ?? 0) > maxMeters)
        lawful = ['OFPMMFC_OUT_OF_METERS', 'OFPMMFC_INVALID_METER'];
    }

    measure('meters held', exactly(held, 'meters'), { expected: maxMeters, min: maxMeters });
    if (refusal === undefined)
      note('The switch holds more meters than it advertises, so the table was not filled.');
    else check(`the answer is ${lawful.join(' or ')}`, lawful.includes(refusal), refusal);
  },
);

/** What a switch may let by at a rate of 0 before its own choice of bucket is spent. */
const LARGEST_BUCKET_FRAMES = 4000;

test(
  `${SUITE}.table.rate-zero`,
  about({
    title: 'A rate of zero is refused or enforced, and the switch lives',
    requirement: `A band with a rate of 0 is answered with OFPMMFC_BAD_RATE, or it applies to every frame. Either way the switch goes on working (${METER_BANDS}, and "Error Message").`,
    tags: ['@disruptive'],
  }),
  async ({ device, wire, check, measure, decide }) => {
    const [band] = (await requireMeters(device)).bands;
    if (band.type !== 'drop') device.unsupported('The switch does not advertise the drop band.');
    const meter = device.freeMeterId();
    await device.settle();
    try {
      const error = await device.attempt(meterMessage(meter, { bands: [{ ...band, rate: 0 }] }));
      if (error !== undefined) {
        check('a refusal names the rate', /^OFPMMFC_BAD_(RATE|BAND_VALUE)$/.test(error), error);
      } else {
        const { route } = await routeThrough(device, meter);
        await decide(async (stretch) => {
          // The first stream spends whatever bucket the switch chose.
          const first = { ...route, pktps: 1000, seconds: 0.3 * stretch };
          const later = {
            ...route,
            pktps: 1000,
            seconds: 0.1,
            name: 'later',
            startSeconds: first.seconds,
          };
          const trial = await wire.send([first, later]);
          const passed = trial.frames('later').filter(({ arrivals }) => arrivals.length > 0).length;
          const mayBeBucket = first.pktps * first.seconds < LARGEST_BUCKET_FRAMES;
          measure(
            'frames passed',
            { ...exactly(passed, 'frames'), low: mayBeBucket ? 0 : passed },
            { expected: 0 },
          );
        });
      }
      await device.channel.barrier();
    } catch (error) {
      if (error instanceof Inconclusive) throw error;
      const isAlive = await device.channel.barrier().then(
        () => true,
        (cause: unknown) => !(cause instanceof ChannelLost),
      );
      if (check(SURVIVAL_RULE, isAlive, isAlive ? undefined : 'its control channel went dead'))
        throw error;
    }
  },
);
