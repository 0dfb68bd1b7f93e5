// The verdicts that the DiffServ cases draw from a port's queue counters.
import { expect, test } from 'vitest';
import { measureQueues } from '../../suites/limiter/queue-counts.js';

const due = [
  { queue: 5, frames: 100, name: 'AF22' },
  { queue: 2, frames: 300, name: 'AF23' },
];

/** Each reading holds what each queue has sent. The last one stays. */
async function verdictOn(...readings: Record<number, number>[]) {
  const query = async () => ({
    entries: Object.entries(readings.length > 1 ? readings.shift() : readings[0]).map(
      ([queue, frames]) => ({ queueId: Number(queue), txPackets: BigInt(frames) }),
    ),
  });
  const settledCounters = async (read, hasCaughtUp) => {
    let counts = await read();
    for (let polls = 0; polls < 5 && !hasCaughtUp(counts); polls++) counts = await read();
    return counts;
  };
  let verdict = 'pass';
  const measure = (_, { value }, { expected, min = expected }) => {
    if (value < min || value > (expected ?? Infinity)) verdict = 'fail';
  };
  const bench = { device: { channel: { query }, settledCounters }, measure, note() {} };
  return measureQueues(bench, { port: 2, before: new Map(), due, plain: 60 }).then(
    () => verdict,
    (error) => error.message,
  );
}

test.for([
  ['plain frames in a queue of their own', { 0: 64, 5: 100, 2: 300 }, 'pass'],
  ['a default queue that is not listed', { 5: 100, 2: 300 }, 'pass'],
  ['plain frames beside the excess', { 0: 0, 5: 100, 2: 364 }, 'pass'],
  ['plain frames beside the rest', { 0: 0, 5: 164, 2: 300 }, 'pass'],
  ['swapped queues', { 0: 64, 5: 300, 2: 100 }, 'fail'],
  ['one frame in the wrong queue', { 0: 64, 5: 99, 2: 301 }, 'fail'],
  ['one frame lost among the plain ones', { 0: 0, 5: 99, 2: 365 }, 'fail'],
  ['everything in the default queue', { 0: 464, 5: 0, 2: 0 }, 'fail'],
  ["a stranger's frame", { 0: 64, 5: 101, 2: 300 }, 'Quieten the port'],
  ['a surplus that is not the plain frames', { 0: 64, 5: 200, 2: 300 }, 'Quieten the port'],
] as const)('%s', async ([, counts, verdict]) => {
  expect(await verdictOn(counts)).toContain(verdict);
});

test('counts from the middle of the trial are not taken for the last', async () => {
  expect(await verdictOn({ 5: 90, 2: 330 }, { 5: 100, 2: 364 })).toBe('pass');
});

test("an earlier case's frames, counted late, do not end the wait", async () => {
  expect(await verdictOn({ 0: 900, 5: 0, 2: 0 }, { 0: 964, 5: 100, 2: 300 })).toBe('pass');
});
