// A port's output queues. They count what they send. No frame ever waits, so nothing is scheduled.
import type { AnswerTo } from '../openflow/v13/multipart.js';
import { type Counter, type CounterParts, durationOf } from './counter.js';

export const ALL_QUEUES = 0xffffffff;
/** Frames that no action has given a queue take the first. */
export const QUEUE_IDS: readonly number[] = [0, 1, 2, 3, 4, 5, 6, 7];

export class Queues {
  private readonly counters: readonly Counter[];

  constructor(
    private readonly portNo: number,
    parts: CounterParts,
    private readonly addedAtMs: number,
  ) {
    this.counters = QUEUE_IDS.map(() => parts.newCounter());
  }

  count(queueId: number, bytes: number, nowMs: number): void {
    this.counters[queueId]?.add(bytes, nowMs);
  }

  /** Empty for a queue that does not exist. */
  statistics(asked: number, nowMs: number): AnswerTo<'queueStats'>['entries'] {
    return this.counters.flatMap((counter, queueId) => {
      if (asked !== ALL_QUEUES && asked !== queueId) return [];
      const { packetCount: txPackets, byteCount: txBytes } = counter.read(nowMs);
      const age = durationOf(this.addedAtMs, nowMs);
      return { portNo: this.portNo, queueId, txPackets, txBytes, txErrors: 0n, ...age };
    });
  }
}
