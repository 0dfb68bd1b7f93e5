import { assuredForwarding, type BandSpec, remark } from 'switchproof';
import type { BandRate } from 'switchproof/kit';

const PROPOSAL = 'Rate Limiter Proposal';
export const DESCRIPTION = `${PROPOSAL}, "Description"`;
export const USE_CASES = `${PROPOSAL}, "Use cases"`;
export const DIFFSERV = `${PROPOSAL}, "DiffServ operation"`;

export const AF22 = assuredForwarding(2, 2);
/** OpenFlow 1.0 knows the DSCP of IPv4 alone, and some switches mark only where a flow names it. */
export const IPV4 = { ethType: 0x0800 };

export function mark(limit: BandRate): BandSpec {
  return remark({ ...limit, precLevel: 1 });
}

/** Reads a trial as the work of the marking rate. */
export const unmarked = { conforms: { is: 'untouched' } } as const;
