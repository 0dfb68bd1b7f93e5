import { type BandSpec, type CheckRule, drop } from 'switchproof';
import { formatLimiter, type Limiters, type LimiterSettings } from 'switchproof/kit';
import { mark } from './proposal.js';

/** The simplest limiter that the switch promises, for cases that are not about its rate. */
export async function plainBand(limiters: Limiters, rate = 6400): Promise<BandSpec> {
  const has = await limiters.capabilities();
  const limit = has.includes('pktps') && !has.includes('kbps') ? { pktps: rate } : { kbps: rate };
  return has.includes('mark') && !has.includes('drop') ? mark(limit) : drop(limit);
}

/** Without values whose flags are not set, and without a flag that a switch may always report. */
function inForce({ limiterId, flags, dropRate, markRate, burstSize }: LimiterSettings): string {
  return formatLimiter({
    limiterId,
    flags: flags.filter((flag) => flag !== 'stats'),
    dropRate: flags.includes('drop') ? dropRate : 0,
    markRate: flags.includes('mark') ? markRate : 0,
    burstSize: flags.includes('burst') ? burstSize : 0,
  });
}

export async function checkReadBack(
  { limiters, check }: { limiters: Limiters; check: CheckRule },
  rule: string,
  sent: LimiterSettings,
): Promise<boolean> {
  const read = await limiters.find(sent.limiterId);
  if (!read) return check(rule, false, `${inForce(sent)} is not listed`);
  // "All that apply" may name the burst size that the switch chose for itself.
  const flags = read.flags.filter((flag) => flag !== 'burst' || sent.flags.includes('burst'));
  const seen = inForce({ ...read, flags });
  const isSame = seen === inForce(sent);
  return check(rule, isSame, isSame ? seen : `${seen} in place of ${inForce(sent)}`);
}
