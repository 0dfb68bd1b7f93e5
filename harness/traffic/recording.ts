import { setTimeout as sleep } from 'node:timers/promises';
import type { TrialDescription } from '../analysis/description.js';
import { ReservedPort } from '../openflow/reserved.js';
import type { CapturedFrame } from '../packet/captured-frame.js';
import { readTag } from '../packet/tag.js';
import { RigError } from '../system/errors.js';
import { type Cable, interfaceOf, witnessFrame } from './cable.js';
import type { Engine, Tap } from './engine.js';
import type { Prober } from './prober.js';

export interface TesterPorts {
  cables: readonly Cable[];
  prober: Prober;
  engine: Engine;
  /** Frames that the device hands to its controller, as if that were one more port. */
  tapController?: (snapBytes: number) => Tap;
}

export interface RecordingPlan {
  inputs: readonly number[];
  /** May hold the controller's port, for packet-ins. */
  outputs: readonly number[];
  snapBytes: number;
  /** Of all inputs, where it is known. */
  frames?: number;
}

export interface Recording {
  /** From all taps, in order of time. */
  frames: CapturedFrame[];
  taps: TrialDescription['taps'];
}

const FLUSH_TIMEOUT_MS = 4000;

/** dumpcap loses what it has not yet read when it stops, so wait until each tap shows a marker. */
async function flush(
  prober: Prober,
  inputs: readonly number[],
  taps: ReadonlyMap<number, Tap>,
): Promise<void> {
  const wired = [...taps].filter(([port]) => port !== ReservedPort.controller);
  const sendMarkers = (): number[] =>
    inputs.flatMap((from) =>
      wired
        .filter(([to]) => to !== from)
        .map(([to]) => prober.send(from, witnessFrame(to)).sequence),
    );
  const [first = 0] = sendMarkers();
  const waiting = new Map(wired.map(([port, tap]) => [port, { tap, read: 0 }]));
  const haveAllSeenOne = (): boolean => {
    for (const [port, cursor] of waiting) {
      for (; cursor.read < cursor.tap.frames.length; cursor.read++) {
        const tag = readTag(cursor.tap.frames[cursor.read]?.data ?? Buffer.alloc(0));
        if (tag?.nonce === prober.nonce && tag.sequence >= first) waiting.delete(port);
      }
    }
    return waiting.size === 0;
  };
  const deadline = performance.now() + FLUSH_TIMEOUT_MS;
  while (!(await prober.until(haveAllSeenOne, 300))) {
    if (performance.now() > deadline) {
      const ports = [...waiting.keys()].join(' and ');
      throw new RigError(
        `Nothing comes out of port ${ports} any more. Check the switch and the cables.`,
      );
    }
    sendMarkers();
  }
}

/** Captures both sides while `send` runs. */
export async function record(
  { cables, prober, engine, tapController }: TesterPorts,
  plan: RecordingPlan,
  send: () => Promise<void>,
): Promise<Recording> {
  const sourceOf = (port: number): string =>
    port === ReservedPort.controller ? 'controller' : `port ${port}`;
  const taps = new Map<number, Tap>();
  const start = async (port: number): Promise<void> => {
    const tap =
      port === ReservedPort.controller && tapController
        ? tapController(plan.snapBytes)
        : await engine.startTap(interfaceOf(cables, port), {
            source: sourceOf(port),
            snapBytes: plan.snapBytes,
            plannedFrames: plan.frames,
          });
    taps.set(port, tap);
  };
  const starting = [...new Set([...plan.inputs, ...plan.outputs])].map(start);
  try {
    await Promise.all(starting);
    await send();
    if (prober.overtakenMs > 0) await sleep(prober.overtakenMs);
    await flush(prober, plan.inputs, taps);
  } catch (error) {
    await Promise.allSettled(starting);
    await Promise.allSettled([...taps.values()].map((tap) => tap.stop()));
    throw error;
  }
  const stopped = await Promise.all(
    [...taps].map(async ([port, tap]) => ({
      source: sourceOf(port),
      port,
      dropped: await tap.stop(),
    })),
  );
  const frames = [...taps.values()]
    .flatMap((tap) => tap.frames)
    .sort((a, b) => (a.timeNs < b.timeNs ? -1 : a.timeNs > b.timeNs ? 1 : 0));
  return { frames, taps: stopped };
}
