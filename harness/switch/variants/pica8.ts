// The lawful limits of PicOS, as Pica8 documents them.
import type { ErrorName } from '../../openflow/errors.js';
import type { Parts } from '../datapath.js';
import type { MeterRequest } from '../meters/meter-rules.js';
import { type Quirk, quirk } from '../parts.js';
import { withoutMeterFlag } from './hardware.js';

/** After the usual reasons for a refusal, which come first. */
function alsoRefusing(
  usual: Parts,
  error: ErrorName,
  isBeyond: (request: MeterRequest) => boolean,
): Parts['meterRefusal'] {
  return (request, meters) =>
    usual.meterRefusal(request, meters) ??
    (request.command !== 'delete' && isBeyond(request) ? error : undefined);
}

export const pica8Variants: readonly Quirk[] = [
  quirk('one-band', 'A meter has one band at most, as in PicOS', (usual) => ({
    meterFeatures: { ...usual.meterFeatures, maxBands: 1 },
    meterRefusal: alsoRefusing(usual, 'OFPMMFC_OUT_OF_BANDS', ({ bands }) => bands.length > 1),
  })),
  quirk(
    'no-packet-rates',
    'Meters count only kilobits, as in PicOS before 2.9.2',
    withoutMeterFlag('pktps'),
  ),
  quirk('no-vendor-extensions', 'There are no rate limiters and no wildcard sampling', () => ({
    hasVendorExtensions: false,
  })),
];
