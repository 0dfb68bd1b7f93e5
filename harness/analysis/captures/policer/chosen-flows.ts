// Which of the captured flows met the policer. A capture cannot show it, so nothing is guessed.
import { Inconclusive } from '../../../system/errors.js';
import { withoutReplies } from './replies.js';
import type { Sighting } from './sightings.js';

export interface FlowChoice {
  port?: number;
  dscp?: number;
  allFlows?: boolean;
  /** The policer counts packets, so a flow of small ones weighs more. */
  packets?: boolean;
}

/** Such as iperf3's control connection. Whether they are metered hardly moves the rate. */
const NEGLIGIBLE_SHARE = 0.002;
const FLOWS_TO_NAME = 3;

/**
 * `forwarded` are those of the `offered` frames that came out. Gives a test for the frames of the
 * flows to judge: those that the user chose, or else the one that carries nearly everything.
 */
export function chooseFlows(
  { offered, forwarded }: { offered: readonly Sighting[]; forwarded: readonly Sighting[] },
  { port, dscp, allFlows, packets }: FlowChoice,
  names: ReadonlyMap<number, string>,
): (frame: Sighting) => boolean {
  const hasDscp = (frame: Sighting): boolean => dscp === undefined || frame.dscp === dscp;
  const frames = withoutReplies(offered.filter(hasDscp), forwarded.filter(hasDscp));
  const weightsBy = (key: 'flow' | 'hosts'): Map<number, number> => {
    const sums = new Map<number, number>();
    for (const frame of frames)
      sums.set(frame[key], (sums.get(frame[key]) ?? 0) + (packets ? 1 : frame.bytes));
    return sums;
  };
  const flows = weightsBy('flow');
  const ranked = [...flows].sort((a, b) => b[1] - a[1]);
  const [busiest] = ranked;
  if (!busiest) throw new Inconclusive(`No frame with DSCP ${dscp} was seen to come out.`);
  const total = ranked.reduce((sum, [, weight]) => sum + weight, 0);
  const negligible = total * NEGLIGIBLE_SHARE;

  if (port !== undefined && frames.some(({ isFragment }) => isFragment)) {
    throw new Inconclusive(
      'The packets are fragmented, and --port sees only the first fragment of each. ' +
        'Send smaller ones, or choose with --dscp or --all-flows.',
    );
  }
  const hosts = weightsBy('hosts');
  if ([...hosts].some(([key, weight]) => Math.min(weight, hosts.get(-key) ?? 0) > negligible)) {
    throw new Inconclusive(
      'Much traffic runs both ways, and nothing shows which way meets the policer. ' +
        'Choose with --port or --dscp, or capture one direction only.',
    );
  }
  if (allFlows || port !== undefined || dscp !== undefined)
    return (frame) => hasDscp(frame) && flows.has(frame.flow);
  if (total - busiest[1] <= negligible) return ({ flow }) => flow === busiest[0];
  const examples = ranked
    .slice(0, FLOWS_TO_NAME)
    .map(
      ([flow, weight]) =>
        `${names.get(flow) ?? 'another'} (${Math.round((100 * weight) / total)}%)`,
    );
  throw new Inconclusive(
    `There are ${ranked.length} flows, which need not share a policer: ${examples.join(', ')}. ` +
      'Choose with --port or --dscp, or give --all-flows.',
  );
}
