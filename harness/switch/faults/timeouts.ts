// Flows that go at the wrong time, and removals that are wrongly reported. Every one of these
// switches lists the timeouts that it was given.
import type { Removal } from '../flows/flow.js';
import { canExpire, expiryOf, type Timer, type Timers } from '../flows/timers.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';

const COUNTER_REFRESH_MS = 20_000;
const LAG_MS = 2000;
const INSTALLING_MS = 10_000;

function lasting(change: (lengthMs: number, kind: keyof Timers) => number): Replacement {
  return (usual) => ({
    newTimers(request, nowMs, replaced): Timers {
      const timers = usual.newTimers(request, nowMs, replaced);
      const changed = (kind: keyof Timers): Timer => {
        const { lengthMs, startedAtMs } = timers[kind];
        return { startedAtMs, lengthMs: lengthMs < Infinity ? change(lengthMs, kind) : lengthMs };
      };
      return { hard: changed('hard'), idle: changed('idle') };
    },
  });
}

function reporting(change: (removal: Removal) => Partial<Removal>): Replacement {
  return (usual) => ({
    reportRemoval(flow, reason, nowMs): Removal | undefined {
      const removal = usual.reportRemoval(flow, reason, nowMs);
      return removal && { ...removal, ...change(removal) };
    },
  });
}

/** The header of a message, and that of a multipart reply. */
const REPLY_HEADER_BYTES = 16;
const FLAGS_OFFSET = 10;

/** One message, whose length field holds only the lowest 16 bits. */
function unsplit([first, ...later]: Buffer[]): Buffer[] {
  if (!first || later.length === 0) return first ? [first] : [];
  const whole = Buffer.concat([first, ...later.map((part) => part.subarray(REPLY_HEADER_BYTES))]);
  whole.writeUInt16BE(whole.length & 0xffff, 2);
  whole.writeUInt16BE(0, FLAGS_OFFSET);
  return [whole];
}

export const timeoutFaults: readonly Quirk[] = [
  quirk(
    'long-reply-overflows',
    'A long reply is not split, and overflows its length field',
    () => ({ sentReplies: unsplit }),
  ),
  quirk(
    'timeout-early',
    'Flows go 0.5 s before their timeouts',
    lasting((ms) => ms - 500),
  ),
  quirk(
    'timeout-late',
    'Flows go 2 s after their timeouts',
    lasting((ms) => ms + LAG_MS),
  ),
  quirk(
    'timeout-wraps',
    'A timeout is kept as 16 bits of milliseconds',
    lasting((ms) => ms % 2 ** 16),
  ),
  quirk(
    'idle-never-expires',
    'An idle flow never expires',
    lasting((ms, kind) => (kind === 'idle' ? Infinity : ms)),
  ),
  quirk(
    'busy-flow-expires',
    'The idle timer sees traffic only when the counters are refreshed, every 20 s',
    () => ({
      noteMatch({ idle }, nowMs): void {
        idle.startedAtMs = Math.max(idle.startedAtMs, nowMs - (nowMs % COUNTER_REFRESH_MS));
      },
    }),
  ),
  quirk('traffic-refreshes-hard', 'Traffic restarts the hard timer too', (usual) => ({
    noteMatch(timers, nowMs): void {
      usual.noteMatch(timers, nowMs);
      timers.hard.startedAtMs = nowMs;
    },
  })),
  quirk(
    'zero-timeout-expires',
    'A flow that asks for a flow-removed message goes after a second if its timeouts are zero',
    (usual) => ({
      newTimers(request, nowMs, replaced): Timers {
        const timers = usual.newTimers(request, nowMs, replaced);
        if (!canExpire(timers) && request.flags.includes('sendFlowRemoved'))
          timers.hard.lengthMs = 1000;
        return timers;
      },
    }),
  ),
  quirk(
    'expired-flow-forwards',
    'A flow leaves the table on time, but goes on forwarding for 2 s',
    (usual) => ({
      ...lasting((ms) => ms + LAG_MS)(usual),
      isListed: ({ timers }, nowMs) => expiryOf(timers, nowMs + LAG_MS) === undefined,
    }),
  ),
  quirk(
    'temporary-flows-slow',
    'A flow with a timeout is listed at once, but is obeyed only after 10 s',
    () => ({
      isObeyed: ({ timers, addedAtMs }, nowMs) =>
        !canExpire(timers) || nowMs >= addedAtMs + INSTALLING_MS,
    }),
  ),
  quirk(
    're-add-keeps-timers',
    "A flow that is added again keeps the old one's timers",
    (usual) => ({
      newTimers: (request, nowMs, replaced) => replaced?.timers ?? usual.newTimers(request, nowMs),
    }),
  ),
  quirk('modify-takes-timeouts', 'A modify request replaces the timeouts in force', (usual) => ({
    timersAfterModify: ({ timers }, request, nowMs) =>
      canExpire(timers) ? usual.newTimers(request, nowMs) : timers,
  })),
  quirk(
    'removed-wrong-reason',
    'A flow-removed message gives the idle timeout for the hard one, and that for every other reason',
    reporting(({ reason }) => ({
      reason: reason === 'hardTimeout' ? 'idleTimeout' : 'hardTimeout',
    })),
  ),
  quirk(
    'removed-without-statistics',
    'A flow-removed message has zero for its duration and counts',
    reporting(() => ({ durationSec: 0, durationNsec: 0, packetCount: 0n, byteCount: 0n })),
  ),
  quirk('removed-unasked', 'A flow that expires is reported even without the flag', (usual) => ({
    reportRemoval: (flow, reason, nowMs) =>
      usual.reportRemoval(
        reason === 'delete' ? flow : { ...flow, flags: ['sendFlowRemoved'] },
        reason,
        nowMs,
      ),
  })),
];
