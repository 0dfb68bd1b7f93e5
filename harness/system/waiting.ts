import { setTimeout as sleep } from 'node:timers/promises';

/** Asks until the answer is yes, or time is up. Tells which. */
export async function pollUntil(
  isDone: () => boolean | Promise<boolean>,
  timeoutMs: number,
  intervalMs = 5,
): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    // Read first, so that the last question is asked after the deadline.
    const isLate = performance.now() >= deadline;
    if (await isDone()) return true;
    if (isLate) return false;
    await sleep(intervalMs);
  }
}
