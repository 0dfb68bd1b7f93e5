// A band that remarks drops nothing, so it must not be read as a drop band that fails to work.
import { Inconclusive } from '../../../system/errors.js';
import type { Counting, Passage } from './crossing.js';
import type { Sighting } from './sightings.js';

/** iperf3 sends its first datagram before it sets the DSCP. */
const NEGLIGIBLE_SHARE = 0.005;
const MOST_STRAYS = 5;

export function requireClearBand(
  passages: readonly Passage[],
  band: Counting['band'] | undefined,
): void {
  if (band === 'drop') return;
  const arrived = passages.filter(({ cameOut }) => cameOut);
  const remarked = arrived.filter((one) => one.remarked).length;
  const leftAs = new Map(arrived.map(({ dscp }) => [dscp.sent, dscp.arrived]));
  const isSplit = arrived.some(({ dscp }) => leftAs.get(dscp.sent) !== dscp.arrived);
  if (remarked === arrived.length && (isSplit || band === 'remark')) {
    throw new Inconclusive(
      'Every frame changes its DSCP, so the excess cannot be told from the rest. Send them with ' +
        'the DSCP that those within the rate leave with, or give --band drop for a band that drops.',
    );
  }
  if (band === undefined && remarked > 0 && remarked < arrived.length) {
    throw new Inconclusive(
      'The frames leave with different DSCPs. Give --band remark to read the band that remarks ' +
        'them, or --band drop for one that drops.',
    );
  }
}

/** For the output alone. */
export function requireOneDscp(frames: readonly Sighting[]): void {
  const counts = new Map<number, number>();
  for (const { dscp } of frames) counts.set(dscp, (counts.get(dscp) ?? 0) + 1);
  const commonest = Math.max(...counts.values());
  // A remarking policer that is far overloaded also leaves few frames with the first DSCP.
  if (frames.length - commonest <= Math.min(MOST_STRAYS, NEGLIGIBLE_SHARE * frames.length)) return;
  throw new Inconclusive(
    'The frames leave with different DSCPs. Give --dscp with that of the frames within the ' +
      'rate, or --band drop if all of them count.',
  );
}
