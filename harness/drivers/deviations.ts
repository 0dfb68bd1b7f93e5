import { z } from 'zod';
import { limiterFlagNames } from '../openflow/limiters/structures.js';
import { fieldsOf, mustBe, wholeNumber } from '../system/schema.js';

/** How a device departs from the usual. Each changes how a check is reached, never whether. */
export const deviationsSchema = fieldsOf({
  /** The flow tables that cases may use, in the order of the pipeline. */
  tables: z.array(wholeNumber(0, 254), mustBe('a list of table numbers')).min(1).optional(),
  /** How long the counters may lag behind the wire. */
  counterRefreshSeconds: z.number(mustBe('a number from 0 to 120')).min(0).max(120).optional(),
  /** The most packet-ins that the device sends in a second. */
  packetInsPerSecond: wholeNumber(10, 10_000_000).optional(),
  /** The numbers of the wildcard sampling extension, which its paper leaves open. */
  samplingVendorId: wholeNumber(0, 0xffffffff).optional(),
  samplingRequestSubtype: wholeNumber(0, 0xffffffff).optional(),
  samplingMessageSubtype: wholeNumber(0, 0xffffffff).optional(),
  /** The numbers that carry the rate limiter extension, which HP has not published. */
  limiterVendorId: wholeNumber(0, 0xffffffff).optional(),
  limiterModSubtype: wholeNumber(0, 0xffffffff).optional(),
  limiterActionSubtype: wholeNumber(0, 0xffff).optional(),
  limiterStatsSubtype: wholeNumber(0, 0xffffffff).optional(),
  limiterFeaturesSubtype: wholeNumber(0, 0xffffffff).optional(),
  /** For a switch that cannot be asked what its limiters can do. */
  limiterCapabilities: z
    .array(
      z.enum(limiterFlagNames, mustBe(`one of ${limiterFlagNames.join(', ')}`)),
      mustBe('a list such as [kbps, drop]'),
    )
    .optional(),
});

export type Deviations = z.infer<typeof deviationsSchema>;
