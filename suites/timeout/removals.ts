// The flow-removed messages that the switch sends for the watched flows.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Device, MessageOf } from 'switchproof';
import type { WatchedFlows } from './watched-flows.js';

export type Removal = MessageOf<'flowRemoved'>;

/** The list grows as messages come. */
export function collectRemovals(device: Device, { flows }: WatchedFlows): Removal[] {
  const cookies = new Set(flows.map(({ cookie }) => cookie));
  const removals: Removal[] = [];
  device.channel.on('flowRemoved', (removal) => {
    if (cookies.has(removal.cookie)) removals.push(removal);
  });
  return removals;
}

/** OpenFlow sets no time for the message. This is ample for a slow control plane. */
const PATIENCE_MS = 2000;

/** Waits for `count` messages, and then for any more that the switch has already sent. */
export async function awaitRemovals(
  device: Device,
  removals: readonly Removal[],
  count: number,
): Promise<void> {
  let [heard, heardAtMs] = [removals.length, performance.now()];
  while (heard < count && performance.now() < heardAtMs + PATIENCE_MS) {
    await sleep(20);
    if (removals.length > heard) [heard, heardAtMs] = [removals.length, performance.now()];
  }
  await device.channel.barrier();
}
