// sFlow's counter samples, against the frames that crossed each port.
import { setTimeout as sleep } from 'node:timers/promises';
import { about, Inconclusive, type Measure, sflow, test } from 'switchproof';
import { type InterfaceCounters, type SflowSampler, UNKNOWN_COUNT } from 'switchproof/kit';
import { forwarding, framesToSend, nearestPeriod } from './trials.js';

type Way = 'in' | 'out';

/** The lengths of the frames that surely crossed a port, and of all that may have. */
interface Crossing {
  way: Way;
  surely: number[];
  perhaps: number[];
}

const FRAME_BYTES = 500;
const LEAST = { frames: 1000, samples: 30 };
const FCS_BYTES = 4;
/** The rig's markers are counted too, and so is what this host and a bridge say by themselves. */
const OTHER_FRAMES = { always: 10, aSecond: 4, bytes: 300 };
const UNKNOWN_OCTETS = 2n ** 64n - 1n;
const LOOKS_A_SECOND = 50;

/** Of a 32-bit counter, which wraps around. */
export const growth = (from: number, to: number): number => (to - from) >>> 0;

const sum = (numbers: readonly number[]): number => numbers.reduce((all, one) => all + one, 0);

function framesBetween(before: InterfaceCounters, after: InterfaceCounters, way: Way): number {
  const kinds = [`${way}Unicast`, `${way}Multicast`, `${way}Broadcast`] as const;
  return sum(
    kinds.map((kind) => (after[kind] === UNKNOWN_COUNT ? 0 : growth(before[kind], after[kind]))),
  );
}

/** Time is counted in looks, so a stall of this host is not charged to the switch. */
async function waitFor(isDone: () => boolean, seconds: number): Promise<void> {
  for (let looks = 0; looks < seconds * LOOKS_A_SECOND && !isDone(); looks++)
    await sleep(1000 / LOOKS_A_SECOND);
}

/** Gives the latest counters of each interface, of those that came after the first `skipped`. */
function latestCounters(
  sampler: SflowSampler,
  skipped: number,
): Map<number | undefined, InterfaceCounters> {
  return new Map(
    sampler
      .counters()
      .slice(skipped)
      .map((one) => [one.ifIndex, one]),
  );
}

function measureGrowth(
  measure: Measure,
  { way, surely, perhaps }: Crossing,
  [before, after]: readonly [InterfaceCounters, InterfaceCounters],
  { otherFrames, mayBeStale }: { otherFrames: number; mayBeStale: boolean },
): void {
  const bytes = Number(BigInt.asUintN(64, after[`${way}Octets`] - before[`${way}Octets`]));
  const figures = [
    {
      unit: 'frames',
      value: framesBetween(before, after, way),
      min: surely.length,
      max: perhaps.length + otherFrames,
    },
    {
      unit: 'bytes',
      value: bytes,
      min: sum(surely),
      max: sum(perhaps) + FCS_BYTES * perhaps.length + OTHER_FRAMES.bytes * otherFrames,
    },
  ];
  const hasFrames = framesBetween(before, after, way) >= surely.length;
  for (const { unit, value, min, max } of figures) {
    const low = mayBeStale && value > max ? min : value;
    // An earlier case's small frames may have made up the number, and not the bytes.
    const high = mayBeStale && hasFrames && value < min ? min : value;
    measure(`${unit} counted ${way}`, { value, low, high, unit }, { min, max });
  }
}

export function counterCase(): void {
  test(
    'sampling.sflow.counters',
    about({
      title: 'sFlow: counter samples count the frames and bytes',
      requirement: `Counter samples keep coming, and their interface counters grow by what entered and left each port (${sflow.document}; RFC 2863).`,
    }),
    ({ device, sampling, decide, check, measure }) =>
      decide(async (stretch) => {
        const [from, to] = device.ports;
        const sampler = await sampling.open(sflow);
        const { pollingSeconds } = sampler;
        if (pollingSeconds === 0)
          device.unsupported(
            'The switch was not asked, since the topology gives no sflow.pollingSeconds.',
          );
        const period = nearestPeriod(sampler);
        const pollWaitSeconds = 2 * pollingSeconds + 2;
        const lagSeconds = 1.25 * device.counterLagSeconds;
        await device.addFlow(forwarding(from, to));
        await device.settle();
        // Counters that lag may not yet hold earlier frames, which would then seem to be too many.
        const mayBeStale = stretch === 1;
        if (!mayBeStale) await sleep(1000 * (lagSeconds + 1));
        const [earlier, startedAtMs] = [sampler.counters().length, performance.now()];
        await sampler.samplePorts([from, to], period);
        const hasBoth = (): boolean =>
          [from, to].every((port) => latestCounters(sampler, earlier).has(sampler.nameOf(port)));
        await waitFor(hasBoth, pollWaitSeconds);
        const before = latestCounters(sampler, earlier);
        const pktps = sampling.pace(sampler, period, FRAME_BYTES);
        const frames = framesToSend(
          sampling,
          Math.max(LEAST.frames, LEAST.samples * period),
          pktps,
          1,
        );

        const stream = { from, to, pktps, frames, frame: { bytes: FRAME_BYTES } };
        const { trial, matching } = await sampling.send(sampler, stream, { period });

        sampler.requireKnownAgent();
        const sent = [...trial.frames(), ...trial.witnesses];
        const perhaps = sent.map(({ bytes }) => bytes);
        const surely = sent.filter(({ arrivals }) => arrivals.length > 0).map(({ bytes }) => bytes);
        const said = matching.pairs[0]?.sample;
        const sides = [
          { way: 'in', port: from, ifIndex: sampler.nameOf(from) ?? said?.input },
          { way: 'out', port: to, ifIndex: sampler.nameOf(to) ?? said?.output },
        ] as const;
        for (const { way, port, ifIndex } of sides) {
          if (!ifIndex)
            throw new Inconclusive(
              `Nothing tells the ifIndex of port ${port}. For an agent that was set up by hand, give it under sflow.ifIndexes.`,
            );
          const first = before.get(ifIndex);
          if (!first) sampler.requireNoLoss();
          const rule = `a counter sample of port ${port} comes within ${pollWaitSeconds} s`;
          if (!check(rule, first !== undefined, `its ifIndex is ${ifIndex}`) || !first) continue;
          if (first[`${way}Unicast`] === UNKNOWN_COUNT || first[`${way}Octets`] === UNKNOWN_OCTETS)
            device.unsupported(`The agent marks the counters of port ${port} as unknown.`);
          const latest = (): InterfaceCounters =>
            latestCounters(sampler, earlier).get(ifIndex) ?? first;
          const hasAll = (): boolean => framesBetween(first, latest(), way) >= surely.length;
          await waitFor(hasAll, pollWaitSeconds + lagSeconds);
          if (!hasAll()) sampler.requireNoLoss();
          const otherFrames =
            OTHER_FRAMES.always +
            Math.ceil((OTHER_FRAMES.aSecond * (performance.now() - startedAtMs)) / 1000);
          measureGrowth(measure, { way, surely, perhaps }, [first, latest()], {
            otherFrames,
            mayBeStale,
          });
        }
      }),
  );
}
