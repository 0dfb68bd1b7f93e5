// A port's queue counters, held against the captures.
import { type CaseFixtures, type Device, Disturbed, exactly, Refusal } from 'switchproof';

const ALL_QUEUES = 0xffffffff;

/** Frames sent, by queue. */
export type QueueCounts = ReadonlyMap<number, number>;

export interface QueuedTraffic {
  port: number;
  before: QueueCounts;
  due: { queue: number; frames: number; name: string }[];
  /** At least so many frames left beside them that no flow gave a queue. */
  plain: number;
}

/** Ends the case if the port lacks one of the needed queues. */
export async function queueCounts(
  device: Device,
  portNo: number,
  needed: readonly { queue: number }[],
): Promise<QueueCounts> {
  const { entries } = await device.channel
    .query({ type: 'queueStats', portNo, queueId: ALL_QUEUES })
    .catch((error: unknown) => {
      if (error instanceof Refusal) device.unsupported(error.message);
      throw error;
    });
  const kept = entries.filter(({ txPackets }) => txPackets !== undefined);
  const counts = new Map(kept.map(({ queueId, txPackets }) => [queueId, Number(txPackets)]));
  const missing = needed.find(({ queue }) => !counts.has(queue));
  if (missing)
    device.unsupported(
      `The switch counts no queue ${missing.queue} on port ${portNo}. Set one up.`,
    );
  return counts;
}

/** Which queue the plain frames take is left open, so it may be one of those that are judged. */
export async function measureQueues(
  { device, measure, note }: Pick<CaseFixtures, 'device' | 'measure' | 'note'>,
  { port, before, due, plain }: QueuedTraffic,
): Promise<void> {
  const sentBy = (queue: number, now: QueueCounts): number =>
    (now.get(queue) ?? 0) - (before.get(queue) ?? 0);
  const sentByAll = (now: QueueCounts): number =>
    [...now.keys()].reduce((sum, queue) => sum + sentBy(queue, now), 0);
  const surplusesIn = (now: QueueCounts): number[] =>
    due.map(({ queue, frames }) => sentBy(queue, now) - frames);
  const queued = due.reduce((sum, { frames }) => sum + frames, 0);
  const after = await device.settledCounters(
    () => queueCounts(device, port, due),
    // A switch need not list its default queue.
    // Counters that lag may bring in an earlier case's frames, so the sum alone does not tell.
    (now) =>
      surplusesIn(now).every((one) => one === 0) ||
      (sentByAll(now) >= queued + plain && surplusesIn(now).every((one) => one >= 0)),
  );

  const surpluses = surplusesIn(after);
  const [surplus = 0, ...more] = surpluses.filter((one) => one !== 0);
  const elsewhere = sentByAll(after) - queued - surplus;
  const holdsPlain = more.length === 0 && surplus >= plain && elsewhere < plain;
  // A frame in the wrong queue is missing from the right one.
  if (surplus > 0 && !holdsPlain && surpluses.every((one) => one >= 0))
    throw new Disturbed(`Other frames left by port ${port}'s queues too. Quieten the port.`);
  for (const { queue, frames, name } of due) {
    const sent = sentBy(queue, after);
    const isDefault = holdsPlain && sent > frames;
    if (isDefault) note(`Queue ${queue} also takes the frames that no flow gives a queue.`);
    measure(
      `frames in queue ${queue}, against those of ${name}`,
      exactly(sent, 'frames'),
      isDefault ? { min: frames + plain } : { expected: frames },
    );
  }
}
