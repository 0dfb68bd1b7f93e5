// A meter table that answers requests wrongly.
import type { ErrorName } from '../../openflow/errors.js';
import { ReservedMeter } from '../../openflow/reserved.js';
import type { MeterConfig } from '../../openflow/v13/meters.js';
import type { Parts } from '../datapath.js';
import type { BucketSize } from '../meters/bucket.js';
import { type MeterRequest, type Meters, ordinaryCount } from '../meters/meter-rules.js';
import { type BandSettings, isKnownBand } from '../meters/meter.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';

function answering(right: ErrorName, wrong: ErrorName | undefined): Replacement {
  return (usual) => ({
    meterRefusal(request, meters): ErrorName | undefined {
      const refusal = usual.meterRefusal(request, meters);
      return refusal === right ? wrong : refusal;
    },
  });
}

function refusing(
  error: ErrorName,
  applies: (request: MeterRequest, meters: Meters) => boolean,
): Replacement {
  return (usual) => ({
    meterRefusal: (request, meters) =>
      usual.meterRefusal(request, meters) ?? (applies(request, meters) ? error : undefined),
  });
}

function readingBack(
  change: (band: BandSettings) => Partial<Record<'rate' | 'burstSize', number>>,
): Replacement {
  return (usual) => ({
    reportSettings(meter): MeterConfig {
      const settings = usual.reportSettings(meter);
      const bands = settings.bands.filter(isKnownBand);
      return { ...settings, bands: bands.map((band) => ({ ...band, ...change(band) })) };
    },
  });
}

const badRequests: [name: string, request: string, error: ErrorName][] = [
  ['meter-exists', 'Adding a meter whose id is in use', 'OFPMMFC_METER_EXISTS'],
  ['invalid-meter', 'Adding a meter with an invalid id', 'OFPMMFC_INVALID_METER'],
  ['unknown-meter', 'Modifying a meter that does not exist', 'OFPMMFC_UNKNOWN_METER'],
  ['bad-command', 'A meter request with an undefined command', 'OFPMMFC_BAD_COMMAND'],
  ['bad-flags', 'A meter in both units', 'OFPMMFC_BAD_FLAGS'],
  ['bad-band', 'An undefined type of band', 'OFPMMFC_BAD_BAND'],
  ['out-of-bands', 'A meter with too many bands', 'OFPMMFC_OUT_OF_BANDS'],
];

const refusalFaults = [
  ...badRequests.flatMap(([name, request, error]) => [
    quirk(`accepts-${name}`, `${request} is accepted`, answering(error, undefined)),
    quirk(
      `wrong-error-${name}`,
      `${request} is answered with OFPMMFC_UNKNOWN`,
      answering(error, 'OFPMMFC_UNKNOWN'),
    ),
  ]),
  quirk(
    'wrong-error-table-full',
    'A full table is answered with OFPMMFC_UNKNOWN',
    answering('OFPMMFC_OUT_OF_METERS', 'OFPMMFC_UNKNOWN'),
  ),
  quirk('unknown-band-crashes', 'A band of an unknown type kills the switch', (usual) => ({
    meterRefusal(request, meters): ErrorName | undefined {
      if (request.bands.every(isKnownBand)) return usual.meterRefusal(request, meters);
      throw new RangeError('No such band (the fault unknown-band-crashes)');
    },
  })),
  quirk('rate-zero-crashes', 'A rate of 0 kills the switch', (usual): Partial<Parts> => ({
    ...answering('OFPMMFC_BAD_RATE', undefined)(usual),
    bucketSize(limit): BucketSize {
      if (limit.rate === 0) throw new RangeError('Division by zero (the fault rate-zero-crashes)');
      return usual.bucketSize(limit);
    },
  })),
  quirk(
    'rate-zero-unlimited',
    'A rate of 0 is accepted and limits nothing',
    (usual): Partial<Parts> => ({
      ...answering('OFPMMFC_BAD_RATE', undefined)(usual),
      bandsInForce: (bands) =>
        usual.bandsInForce(bands.filter(({ settings }) => settings.rate > 0)),
    }),
  ),
  quirk(
    'flow-unknown-meter-accepted',
    'A flow may name a meter that does not exist',
    (): Partial<Parts> => ({
      flowMeterRefusal: () => undefined,
    }),
  ),
];

const featureFaults = [
  quirk(
    'meter-instruction-refused',
    'Meters are advertised, and no flow may use one',
    (): Partial<Parts> => ({
      flowMeterRefusal: () => 'OFPBIC_UNSUP_INST',
    }),
  ),
  quirk(
    'features-wrong-band-types',
    'The band types are advertised as 0x1, which names neither of those that work',
    (usual): Partial<Parts> => ({ meterFeatures: { ...usual.meterFeatures, bandTypes: [0x1] } }),
  ),
  quirk(
    'features-false-pktps',
    'Packet rates are advertised and refused',
    refusing('OFPMMFC_BAD_FLAGS', ({ flags }) => flags.includes('pktps')),
  ),
  quirk('table-smaller-than-advertised', 'The table holds half of what it advertises', (usual) =>
    refusing(
      'OFPMMFC_OUT_OF_METERS',
      ({ command }, meters) =>
        command === 'add' && ordinaryCount(meters) >= usual.meterFeatures.maxMeters / 2,
    )(usual),
  ),
];

const readBackFaults = [
  quirk(
    'read-back-wrong-rate',
    'Rates are read back divided by 8',
    readingBack(({ rate }) => ({ rate: Math.floor(rate / 8) })),
  ),
  quirk(
    'read-back-no-burst',
    'Burst sizes are read back as 0',
    readingBack(() => ({ burstSize: 0 })),
  ),
  quirk(
    'largest-rate-cut',
    'A rate past 31 bits is accepted and read back cut',
    readingBack(({ rate }) => ({ rate: Math.min(rate, 2 ** 31 - 1) })),
  ),
  quirk(
    'largest-burst-cut',
    'A burst size past 16 bits is accepted and read back cut',
    readingBack(({ burstSize }) => ({ burstSize: Math.min(burstSize, 0xffff) })),
  ),
];

const changeFaults = [
  quirk(
    'modify-ignored',
    'A modify request is accepted and changes nothing',
    (): Partial<Parts> => ({
      modifyMeter: () => undefined,
    }),
  ),
  quirk(
    'modify-only-read-back',
    'A modified meter reads back new and works as before',
    (): Partial<Parts> => ({
      modifyMeter(meter, settings): void {
        meter.settings = settings;
      },
    }),
  ),
  quirk('delete-leaves-flows', 'Deleting a meter leaves its flows', (): Partial<Parts> => ({
    flowsToDelete: () => [],
  })),
  quirk(
    'delete-unknown-is-error',
    'Deleting a meter that does not exist is answered with an error',
    refusing(
      'OFPMMFC_UNKNOWN_METER',
      ({ command, meterId }, meters) =>
        command === 'delete' && meterId !== ReservedMeter.all && !meters.has(meterId),
    ),
  ),
  quirk('delete-all-ignored', 'Deleting OFPM_ALL deletes nothing', (usual): Partial<Parts> => ({
    metersToDelete: (meterId, meters) =>
      meterId === ReservedMeter.all ? [] : usual.metersToDelete(meterId, meters),
  })),
];

export const meterTableFaults: readonly Quirk[] = [
  ...featureFaults,
  ...refusalFaults,
  ...readBackFaults,
  ...changeFaults,
];
