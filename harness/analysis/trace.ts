// From captures to the fate of every frame.
import type { CapturedFrame } from '../packet/captured-frame.js';
import { controlProtocolOf } from '../packet/control-protocols.js';
import { isLinkLocalControl, locateHeaders } from '../packet/headers.js';
import { findTagOffset, readTag, tagAt } from '../packet/tag.js';
import type { ForeignStream, Path, TrialDescription } from './description.js';
import { INSTANT_PATH, steadyDelays } from './path.js';

export interface Arrival {
  port: number;
  /** Like every time in a trace: seconds from the first captured frame. */
  at: number;
  bytes: number;
  /** As much of the frame as was captured. */
  data: Buffer;
}

export interface FrameFate {
  stream: string;
  isWitness: boolean;
  from: number;
  sentAt: number;
  bytes: number;
  data: Buffer;
  /** Empty if the frame never came out. */
  arrivals: Arrival[];
  /** By now the switch had dealt with it: it had come out, or a frame sent after it had. Steady delay is left out. */
  doneAt: number;
  /** It vanished where the rig may have lost it, so its loss says nothing about the switch. */
  doubtful: boolean;
}

export interface Trace {
  /** The time of the first captured frame, since 1970. */
  originNs: bigint;
  /** In the order of sending. */
  frames: FrameFate[];
  /** Untagged frames, or tagged ones that came out but were not seen going in. */
  strays: Arrival[];
  /** How often the witness began to be lost while no queue can have been full. */
  unexplainedLosses: number;
}

/** A software switch's receive queue can overflow with as few full-size frames as twice this. */
const RISKY_BACKLOG_FRAMES = 32;

function belongsTo(
  { sourcePort }: ForeignStream,
  data: Buffer,
  { path }: TrialDescription,
): boolean {
  // The first release, which stored no path, replayed vendors' control frames like any other.
  if (sourcePort === undefined) return !(path ? controlProtocolOf(data) : isLinkLocalControl(data));
  const offset = locateHeaders(data)?.transportOffset;
  return (
    offset !== undefined && offset + 2 <= data.length && data.readUInt16BE(offset) === sourcePort
  );
}

/** A frame's content, without the fields that a remark changes. */
function contentKey({ data, wireBytes }: CapturedFrame): string {
  const headers = locateHeaders(data);
  const copy = Buffer.from(data);
  if (headers?.trafficClass !== undefined) {
    const start = headers.networkOffset;
    const isIpv4 = copy.readUInt8(start) >> 4 === 4;
    copy.fill(0, start, start + 2);
    if (isIpv4) copy.fill(0, start + 10, start + 12);
  }
  // A network card pads short frames after the capture has seen them.
  const MIN_BYTES = 60;
  const content = wireBytes < MIN_BYTES ? Buffer.concat([copy], MIN_BYTES) : copy;
  return `${Math.max(wireBytes, MIN_BYTES)}:${content.toString('latin1')}`;
}

function pairSightings(captured: readonly CapturedFrame[], description: TrialDescription): Trace {
  const originNs = captured[0]?.timeNs ?? 0n;
  const ports = new Map(description.taps.map(({ source, port }) => [source, port]));
  const foreign = description.streams.find((stream) => stream.kind === 'foreign');
  const numbered = description.streams.map(() => new Map<number, FrameFate>());
  const inFlight = new Map<string, FrameFate[]>();
  const trace: Trace = { originNs, frames: [], strays: [], unexplainedLosses: 0 };
  const outOfOrder: [Map<number, FrameFate>, number, Arrival][] = [];

  const depart = (
    name: string,
    isWitness: boolean,
    { port, at, bytes, data }: Arrival,
  ): FrameFate => {
    const fate = {
      stream: name,
      isWitness,
      from: port,
      sentAt: at,
      bytes,
      data,
      arrivals: [],
      doneAt: Infinity,
      doubtful: false,
    };
    trace.frames.push(fate);
    return fate;
  };

  for (const frame of captured) {
    const port = ports.get(frame.source);
    if (port === undefined) continue;
    const at = Number(frame.timeNs - originNs) / 1e9;
    const sighting = { port, at, bytes: frame.wireBytes, data: frame.data };
    const tag =
      readTag(frame.data) ?? (foreign ? undefined : tagAt(frame.data, findTagOffset(frame.data)));
    if (tag?.nonce === description.nonce) {
      const stream = description.streams[tag.stream];
      const sent = numbered[tag.stream];
      if (!stream || !sent) continue;
      const fate = sent.get(tag.sequence);
      if (fate) fate.arrivals.push(sighting);
      else if (port !== stream.from) outOfOrder.push([sent, tag.sequence, sighting]);
      else sent.set(tag.sequence, depart(stream.name, stream.kind === 'witness', sighting));
    } else if (foreign && belongsTo(foreign, frame.data, description)) {
      const key = contentKey(frame);
      const twins = inFlight.get(key) ?? [];
      inFlight.set(key, twins);
      if (port === foreign.from) twins.push(depart(foreign.name, false, sighting));
      // Of identical frames, the latest is the likeliest to be the one that came out.
      else (twins.pop()?.arrivals ?? trace.strays).push(sighting);
    } else if (!tag && !foreign) {
      trace.strays.push(sighting);
    }
  }
  // Packet-ins are timed by another clock, which can put them before their own sending.
  for (const [sent, sequence, sighting] of outOfOrder) {
    const fate = sent.get(sequence);
    if (fate) fate.arrivals.push({ ...sighting, at: fate.sentAt });
    else trace.strays.push(sighting);
  }
  return trace;
}

function markDoneTimes(frames: readonly FrameFate[], path: Path | undefined): void {
  const steady = path && steadyDelays(frames);
  const { overtakeSeconds } = path ?? INSTANT_PATH;
  let nextArrival = Infinity;
  for (const fate of frames.toReversed()) {
    const [first] = fate.arrivals;
    const own = first && first.at - (steady?.get(first.port) ?? 0);
    fate.doneAt = own ?? nextArrival + overtakeSeconds;
    nextArrival = Math.min(nextArrival, own ?? Infinity);
  }
}

/** Gives the number of unexplained losses. */
function markDoubtful(frames: readonly FrameFate[], path: Path = INSTANT_PATH): number {
  // Frames that take no longer than usual are on their way, and fill no queue.
  const usualSeconds = path.spreadSeconds + path.overtakeSeconds;
  let unexplained = 0;
  let sinceGoodWitness: FrameFate[] = [];
  let witnessLost = false;
  let oldestWaiting = 0;
  frames.forEach((fate, index) => {
    while (
      oldestWaiting < index &&
      (frames[oldestWaiting]?.doneAt ?? 0) <= fate.sentAt + usualSeconds
    )
      oldestWaiting++;
    if (fate.arrivals.length === 0) {
      fate.doubtful = index - oldestWaiting >= RISKY_BACKLOG_FRAMES || fate.doneAt === Infinity;
      if (fate.isWitness && !witnessLost && !fate.doubtful) unexplained++;
      witnessLost ||= fate.isWitness;
      sinceGoodWitness.push(fate);
    } else if (fate.isWitness) {
      if (witnessLost) for (const lost of sinceGoodWitness) lost.doubtful = true;
      witnessLost = false;
      sinceGoodWitness = [];
    }
  });
  for (const lost of sinceGoodWitness) lost.doubtful = true;
  return unexplained;
}

/** `captured` must be in order of time. */
export function buildTrace(
  captured: readonly CapturedFrame[],
  description: TrialDescription,
): Trace {
  const trace = pairSightings(captured, description);
  for (const from of new Set(description.streams.map((stream) => stream.from))) {
    const queue = trace.frames.filter((fate) => fate.from === from);
    markDoneTimes(queue, description.path);
    trace.unexplainedLosses += markDoubtful(queue, description.path);
  }
  return trace;
}
