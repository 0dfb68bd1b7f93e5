// Faults and lawful variants of the sampling of wildcard rules.
import { ALL_ONES_64, ALL_TABLES, ReservedPort } from '../../openflow/reserved.js';
import type { RuleSample, SamplingRequest } from '../../openflow/sampling/structures.js';
import { locateHeaders } from '../../packet/headers.js';
import type { Parts } from '../datapath.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';
import type { IpfixReport } from '../sampling/export-parts.js';

function misreading(fields: Partial<SamplingRequest>): Replacement {
  return (usual): Partial<Parts> => ({
    readSamplingRequest: (request) => usual.readSamplingRequest({ ...request, ...fields }),
  });
}

function reporting(fieldsOf: (sample: RuleSample) => Partial<RuleSample>): Replacement {
  return (usual): Partial<Parts> => ({
    reportRuleSample: (sample) => usual.reportRuleSample({ ...sample, ...fieldsOf(sample) }),
  });
}

export const wildcardSamplingFaults: readonly Quirk[] = [
  quirk(
    'wildcard-all-sampled',
    'Rules that were not asked for are sampled',
    misreading({ match: [], tableId: ALL_TABLES, outPort: ReservedPort.any }),
  ),
  quirk(
    'wildcard-duration-ignored',
    "A sampling request's duration is ignored",
    misreading({ durationMs: Infinity, maxSamples: 0xffffffff }),
  ),
  quirk(
    'wildcard-starts-late',
    'The first 250 samples after a sampling request are not sent',
    (usual): Partial<Parts> => {
      let taken = 0;
      return {
        readSamplingRequest(request): SamplingRequest {
          taken = 0;
          return usual.readSamplingRequest(request);
        },
        reportRuleSample: (sample) => (++taken > 250 ? usual.reportRuleSample(sample) : undefined),
      };
    },
  ),
  quirk(
    'wildcard-bucket-ignored',
    'Nothing limits the samples of a rule',
    misreading({ bucketSize: 0xffff, maxSamples: 0xffffffff }),
  ),
  quirk(
    'wildcard-empty-untold',
    'No sample says that the bucket is empty',
    reporting(() => ({ isBucketEmpty: false })),
  ),
  quirk(
    'wildcard-sample-garbled',
    "A rule's samples name port 0 and cookie 0, and give the header's length for the frame's",
    reporting(({ totalLength }) => ({ inPort: 0, cookie: 0n, sampleLength: totalLength })),
  ),
  quirk(
    'wildcard-header-blanked',
    "A rule's samples have zeros for the frame's MAC addresses",
    reporting(({ data }) => ({ data: Buffer.from(data).fill(0, 0, 12) })),
  ),
  quirk(
    'wildcard-stale-frame',
    'Every sample of a rule, and every IPFIX record, shows the first frame that was sampled',
    (usual): Partial<Parts> => {
      let firstSample: RuleSample | undefined;
      let firstRecord: IpfixReport | undefined;
      return {
        reportRuleSample(sample): RuleSample | undefined {
          // The next frame is read into the same memory.
          if (firstSample?.cookie !== sample.cookie)
            firstSample = { ...sample, data: Buffer.from(sample.data) };
          return usual.reportRuleSample(firstSample);
        },
        reportIpfix: (report) => usual.reportIpfix((firstRecord ??= report)),
      };
    },
  ),
];

const OTHER_NUMBERS = {
  samplingVendorId: 0x00025351,
  samplingRequestSubtype: 6,
  samplingMessageSubtype: 22,
};

export const wildcardSamplingVariants: readonly Quirk[] = [
  {
    name: 'wildcard-other-reading',
    summary:
      'Wildcard sampling has other numbers, swapped lengths, no payload and a bucket that starts empty',
    declares: OTHER_NUMBERS,
    replace: (usual): Partial<Parts> => ({
      samplingNumbers: OTHER_NUMBERS,
      firstSamplingTokens: () => 0,
      ...reporting(({ data, sampleLength, cookie }) => {
        const headers = data.subarray(0, locateHeaders(data)?.payloadOffset);
        return {
          totalLength: sampleLength,
          sampleLength: headers.length,
          data: headers,
          cookie: cookie === ALL_ONES_64 ? 0xffffffffn : cookie,
        };
      })(usual),
    }),
  },
];
