import {
  about,
  type CaseFixtures,
  dscpName,
  dscpOf,
  exactly,
  type Flow,
  type FrameSpec,
  Inconclusive,
} from 'switchproof';
import { damageTo, ethTypeOf, reorderingOf } from 'switchproof/kit';
import { measureDelivery, total, unfilled } from './figures.js';
import { type InstalledSplit, PAPER, test } from './split-fixture.js';

const FIVE_PARTS = [1000, 1000, 1000, 1000, 1000];
/** Well above the total, so that every bucket soon runs dry. */
const LOAD_KBPS = 1.7 * total(FIVE_PARTS);

function briefOverload(split: InstalledSplit): { kbps: number; seconds: number } {
  return { kbps: LOAD_KBPS, seconds: 0.15 + 2 * split.drainSeconds(LOAD_KBPS) };
}

/** The counts of the flows that keep one, once all have counted some or have had the time to. */
async function flowHits(
  { device, note }: Pick<CaseFixtures, 'device' | 'note'>,
  split: InstalledSplit,
): Promise<number[]> {
  const countOf = async (flow: Flow): Promise<bigint | undefined> => {
    const stats = await device.flowStats(flow);
    return stats ? stats.packetCount : 0n;
  };
  const read = (): Promise<(bigint | undefined)[]> => Promise.all(split.flows.map(countOf));
  const counts = await device.settledCounters(read, (hits) => !hits.includes(0n));
  if (counts.includes(undefined))
    note('Flows that keep no count are judged by the captures alone.');
  return counts.filter((count) => count !== undefined).map(Number);
}

const restoreCases: { name: string; words: string; frame: FrameSpec & { dscp: number } }[] = [
  { name: 'best-effort', words: 'IPv4', frame: { dscp: 0 } },
  { name: 'af22', words: 'IPv4 with an ECN mark', frame: { dscp: 20, ecn: 1 } },
  { name: 'ef-ipv6', words: 'IPv6', frame: { dscp: 46, ipVersion: 6 } },
];

for (const { name, words, frame } of restoreCases) {
  test(
    `split.restore.${name}`,
    about({
      title: `${dscpName(frame.dscp)} is restored on ${words}`,
      requirement: `Frames of all five parts leave with the DSCP that they came with, and with their headers otherwise unharmed (${PAPER}, section 3).`,
    }),
    async ({ installSplit, device, measure, decide, note }) => {
      const match = { ethType: ethTypeOf(frame) };
      const { dscp } = frame;
      const split = await installSplit({ kbps: FIVE_PARTS, match, dscp, keepLabels: false });

      await decide(async () => {
        const { trial, shares } = await split.send({ ...briefOverload(split), frame });
        measure('frames lost', shares.lost(), { expected: 0 });
        const pairs = trial
          .frames()
          .flatMap(({ data, arrivals }) => arrivals.map((out) => ({ data, out })));
        const labelled = pairs.filter(({ out }) => dscpOf(out) !== dscp);
        const harmed = pairs.filter(({ data, out }) => damageTo(data, out.data).length > 0);
        measure('frames with another DSCP', exactly(labelled.length, 'frames'), { expected: 0 });
        measure('frames otherwise changed', exactly(harmed.length, 'frames'), { expected: 0 });
      });

      // A switch that never remarked would have had nothing to restore.
      const hits = await flowHits({ device, note }, split);
      if (hits.length === 0)
        throw new Inconclusive(
          'No flow keeps a count, so nothing shows that a frame was remarked.',
        );
      if (hits.includes(0))
        throw unfilled(`Some flows of the split met no frame (${hits.join(', ')})`);
    },
  );
}

test(
  'split.frames.once',
  about({
    title: 'No frame is lost, doubled or left looping',
    requirement: `Each frame, whatever its size, meets no flow of the split twice and comes out exactly once (${PAPER}, section 3).`,
  }),
  async ({ installSplit, device, measure, decide, note }) => {
    const split = await installSplit({ kbps: FIVE_PARTS, keepLabels: true });
    const frame = [64, 1514, 590, 64, 1000].map((bytes) => ({ bytes }));
    let sent = 0;

    await decide(async () => {
      const { kbps, seconds } = briefOverload(split);
      // Counted before it is sent, since the flows count a disturbed trial too.
      sent += Math.round(
        (seconds * kbps * 125 * frame.length) / total(frame.map(({ bytes }) => bytes)),
      );
      const { shares } = await split.send({ kbps, seconds, frame });
      measureDelivery(measure, shares);
      const counts = split.shares.map((_, part) => shares.framesOf(part).length);
      if (counts.includes(0)) throw unfilled(`Some parts got no frame (${counts.join(', ')})`);
    });

    const hits = await flowHits({ device, note }, split);
    if (hits.length > 0)
      measure('most frames that met one flow', exactly(Math.max(...hits), 'frames'), { max: sent });
  },
);

test(
  'split.frames.reordering',
  about({
    title: 'How much the split reorders',
    requirement: `A split that sends frames round again delivers them all. How many come out of order, as RFC 4737 counts them, is reported and not limited (${PAPER}, section 3).`,
  }),
  async ({ installSplit, measure, decide }) => {
    const kbps = FIVE_PARTS.map((rate) => 4 * rate);
    const split = await installSplit({ kbps, keepLabels: true });

    await decide(async () => {
      const load = total(kbps);
      const seconds = split.drainSeconds(load) + 0.4;
      const { trial, shares } = await split.send({ kbps: load, seconds, frame: { bytes: 500 } });
      const sent = trial.frames();
      const { frames, extent } = reorderingOf(sent);
      const withinParts = total(kbps.map((_, part) => reorderingOf(shares.framesOf(part)).frames));
      measureDelivery(measure, shares);
      measure('frames out of order', exactly((100 * frames) / sent.length, '%'));
      measure('furthest behind', exactly(extent, 'frames'));
      measure('frames out of order within their part', exactly(withinParts, 'frames'));
    });
  },
);
