// Finds each untagged frame of a switch's input in the capture of its output, by its content.
import { Inconclusive } from '../../../system/errors.js';
import { requireFineTimes, requireWireFrames } from './capture-flaws.js';
import { chooseFlows, type FlowChoice } from './chosen-flows.js';
import type { Crossing, Passage } from './crossing.js';
import type { Side, Sighting } from './sightings.js';

interface Twins {
  sent: Sighting[];
  arrived: Sighting[];
}

/** With so many frames in flight, a queue may have overflowed. */
const RISKY_BACKLOG_FRAMES = 32;
/** A least latency beyond this is taken to be the difference between two hosts' clocks. */
const LONGEST_LEAST_LATENCY_SECONDS = 0.001;
/** A capture that is stopped may lose what it had not yet been handed. */
const LONGEST_BUFFERING_SECONDS = 0.5;
const MOST_ALIKE_SHARE = 0.01;

const byTime = (a: Sighting, b: Sighting): number => a.at - b.at;

function groupTwins(input: Side, output: Side): Twins[] {
  const contentBytes = Math.min(input.contentBytes, output.contentBytes);
  const groups = new Map<string, Twins>();
  const twinsOf = ({ content }: Sighting): Twins => {
    const key = content.slice(0, contentBytes);
    const twins = groups.get(key) ?? { sent: [], arrived: [] };
    groups.set(key, twins);
    return twins;
  };
  for (const frame of input.sightings) twinsOf(frame).sent.push(frame);
  for (const frame of output.sightings) twinsOf(frame).arrived.push(frame);
  return [...groups.values()];
}

/** Fills in `doneAt`, and doubts a loss behind a long queue. */
function completePassages(passages: readonly Passage[]): void {
  let nextArrival = Infinity;
  for (const passage of passages.toReversed()) {
    if (!passage.cameOut) passage.doneAt = nextArrival;
    nextArrival = Math.min(nextArrival, passage.doneAt);
  }
  let oldest = 0;
  passages.forEach((passage, index) => {
    while (oldest < index && (passages[oldest]?.doneAt ?? 0) <= passage.sentAt) oldest++;
    passage.doubtful ||= !passage.cameOut && index - oldest >= RISKY_BACKLOG_FRAMES;
  });
}

/** Frames after the last arrival are left out, which must not hide a switch that has stopped. */
function requireLivelyEnd(
  paired: readonly Sighting[],
  sent: readonly Sighting[],
  input: Side,
  output: Side,
  clockOffset: number,
): void {
  const [lastSent, lastPaired] = [sent.at(-1), paired.at(-1)];
  if (output.isPartial || !lastSent || !lastPaired) return;
  const isOneFile = input.point.file === output.point.file;
  const watchedUntil = isOneFile ? Infinity : output.point.lastAt - clockOffset;
  const silentSeconds = Math.min(watchedUntil, lastSent.at) - lastPaired.at;
  const longestPause = paired.reduce(
    (longest, { at }, index) => Math.max(longest, at - (paired[index - 1]?.at ?? at)),
    0,
  );
  if (silentSeconds <= 2 * longestPause + LONGEST_BUFFERING_SECONDS) return;
  throw new Inconclusive(
    `Nothing came out in the last ${silentSeconds.toFixed(1)} s, though frames still went in. ` +
      'The switch stopped forwarding them, or the capture of its output was cut short.',
  );
}

/** Throws `Inconclusive` unless the two sides show the same frames, and each can be told apart. */
export function pairSides(
  input: Side,
  output: Side,
  choice: FlowChoice,
  flowNames: ReadonlyMap<number, string>,
): Crossing {
  const groups = groupTwins(input, output);
  const forwarded = groups.flatMap(({ sent, arrived }) => sent.slice(0, arrived.length));
  if (forwarded.length === 0) {
    throw new Inconclusive(
      `No frame of ${input.point.label} is in ${output.point.label}. ` +
        'They must be the two sides of one switch, with no address translation between them.',
    );
  }
  const isChosen = chooseFlows({ offered: input.sightings, forwarded }, choice, flowNames);
  const sent = input.sightings.filter(isChosen).sort(byTime);
  requireWireFrames(sent);
  requireFineTimes(sent);
  const arrivalOf = new Map<Sighting, Sighting | undefined>();
  for (const {
    sent: [only, twin],
    arrived,
  } of groups)
    if (only && !twin) arrivalOf.set(only, arrived[0]);
  const alike = sent.filter((frame) => !arrivalOf.has(frame)).length;
  const paired = sent.filter((frame) => arrivalOf.get(frame));
  const [first, last] = [paired[0], paired.at(-1)];
  if (!first || !last || alike > MOST_ALIKE_SHARE * sent.length) {
    throw new Inconclusive(
      `${alike} of ${sent.length} frames look like others, so their fates cannot be told. ` +
        'Send numbered frames, as iperf3 does, capture 96 bytes or more, and each frame only once.',
    );
  }

  const leastLatency = paired.reduce(
    (least, frame) => Math.min(least, (arrivalOf.get(frame)?.at ?? Infinity) - frame.at),
    Infinity,
  );
  const isOneClock = leastLatency >= 0 && leastLatency <= LONGEST_LEAST_LATENCY_SECONDS;
  const offset = isOneClock ? 0 : leastLatency;
  const flows = new Set(sent.map(({ flow }) => flow));
  const strays = groups
    .flatMap((twins) => twins.arrived.slice(twins.sent.length))
    .filter(({ flow }) => flows.has(flow));
  const within = strays.filter(({ at }) => at - offset > first.at && at - offset < last.at);
  // Those that were in flight when the input's capture began arrive ahead of its first frame.
  const missed = within.filter(({ at }) => at > (arrivalOf.get(first)?.at ?? -Infinity)).length;
  if (missed > 0) {
    throw new Inconclusive(
      `${missed} frames came out that were not seen going in. Check which side is --in, ` +
        'and turn off offloads: ethtool -K NAME gro off lro off tso off.',
    );
  }

  requireLivelyEnd(paired, sent, input, output, offset);
  // One capture may start later or end sooner than the other, which is no loss.
  const passages = sent.slice(sent.indexOf(first), sent.indexOf(last) + 1).map((frame) => {
    const arrival = arrivalOf.get(frame);
    return {
      sentAt: frame.at,
      doneAt: (arrival?.at ?? Infinity) - offset,
      bytes: frame.bytes,
      cameOut: arrival !== undefined,
      remarked: arrival !== undefined && arrival.dscp !== frame.dscp,
      dscp: { sent: frame.dscp, arrived: arrival?.dscp },
      doubtful: !arrivalOf.has(frame),
    };
  });
  completePassages(passages);
  const sawStart = first === sent[0] && strays.every(({ at }) => at - offset >= last.at);
  const watchedFrom = sawStart ? input.point.firstAt : undefined;
  return { passages, breaks: [], witnesses: 0, watchedFrom };
}
