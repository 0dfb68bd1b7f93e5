// Is each sample true, and has each port its share? Both cases judge one trial.
import { about, type CheckRule, test } from 'switchproof';
import type { SampledTrial, SampleMatching, SampleSource } from 'switchproof/kit';
import { requireSamples, measureBias } from './fairness.js';
import { periodInForce } from './rate.js';
import { twoPortTrial } from './trials.js';

type Pair = SampleMatching['pairs'][number];

const FCS_BYTES = 4;

/** `fault` says what is wrong with a sample, if anything. */
function checkEach(
  check: CheckRule,
  rule: string,
  pairs: readonly Pair[],
  fault: (pair: Pair) => string | undefined,
): void {
  const faults = pairs.flatMap((pair) => fault(pair) ?? []);
  const example = faults[0] === undefined ? '' : `, the first since ${faults[0]}`;
  check(
    rule,
    faults.length === 0,
    `${faults.length} of ${pairs.length} samples are wrong${example}`,
  );
}

/** A header may run on into the FCS, which no capture holds. */
function headerFault({ frame, sample: { header } }: Pair): string | undefined {
  const at = header
    ?.subarray(0, frame.data.length)
    .findIndex((byte, index) => byte !== frame.data[index]);
  return at === undefined || at < 0 ? undefined : `byte ${at} differs`;
}

/** Where nothing says how the source names a port, the first sample of each port does. */
function portNames({ sampler, matching }: SampledTrial): (port: number) => number | undefined {
  const firstSaid = new Map(
    matching.pairs.toReversed().map(({ frame, sample }) => [frame.from, sample.input]),
  );
  return (port) => sampler.nameOf(port) ?? firstSaid.get(port);
}

function checkPorts(check: CheckRule, sampled: SampledTrial): void {
  const { pairs } = sampled.matching;
  const nameOf = portNames(sampled);
  const inputs = [...new Set(pairs.map(({ frame }) => frame.from))];
  checkEach(
    check,
    'each sample names the port that its frame entered by',
    pairs,
    ({ frame: { from }, sample: { input } }) => {
      if (input === 0) return `it names no port for a frame from port ${from}`;
      const isShared = inputs.some((other) => other !== from && nameOf(other) === input);
      return input === nameOf(from) && !isShared
        ? undefined
        : `it has ${input} for a frame from port ${from}`;
    },
  );
  const withOutput = pairs.filter(({ sample }) => sample.output);
  if (withOutput.length === 0) return;
  checkEach(
    check,
    'a sample that names an output port names the right one',
    withOutput,
    ({ frame, sample: { output } }) =>
      frame.arrivals.some(({ port }) => (nameOf(port) ?? output) === output)
        ? undefined
        : `it has ${output ?? 'none'} for a frame to port ${frame.arrivals[0]?.port ?? 'none'}`,
  );
}

export function twoPortCases(source: SampleSource, truthTags: string[] = []): void {
  test(
    `sampling.${source.id}.truth`,
    about({
      title: `${source.name}: each sample shows a frame that was sent`,
      requirement: `Every sample can be read, and gives the header or addresses, the length and the port of a frame that was really sent (${source.document}).`,
      tags: truthTags,
    }),
    ({ device, sampling, run: { seed }, decide, check, note }) =>
      decide(async (stretch) => {
        const { sampled, period } = await twoPortTrial({ device, sampling, seed }, source, stretch);

        const { pairs, strangers, repeats } = sampled.matching;
        check('every message can be read', !sampled.malformed, sampled.malformed);
        check(
          'no sample shows a frame that was not sent',
          strangers.length === 0,
          `${strangers.length} do`,
        );
        check(
          'no frame is sampled twice',
          repeats.length === 0,
          `${repeats.length} second samples`,
        );
        requireSamples(sampled, source, period);
        if (pairs.some(({ sample }) => sample.header))
          checkEach(check, "each header is its frame's", pairs, headerFault);
        const countsFcs =
          pairs.filter(({ frame, sample }) => sample.frameBytes === frame.bytes + FCS_BYTES)
            .length >
          pairs.length / 2;
        checkEach(check, "each length is its frame's", pairs, ({ frame, sample }) =>
          sample.frameBytes === frame.bytes + (countsFcs ? FCS_BYTES : 0)
            ? undefined
            : `it has ${sample.frameBytes ?? 'no length'} for a frame of ${frame.bytes} bytes`,
        );
        note(`The lengths are taken to ${countsFcs ? 'count' : 'leave out'} the FCS.`);
        checkPorts(check, sampled);
      }),
  );

  test(
    `sampling.${source.id}.bias-port`,
    about({
      title: `${source.name}: no port is favoured`,
      requirement: `Two ports that are sampled at one rate each get their share of the samples (${source.document}).`,
    }),
    ({ device, sampling, run: { seed }, decide, measure, note }) =>
      decide(async (stretch) => {
        const { sampled, period } = await twoPortTrial({ device, sampling, seed }, source, stretch);

        requireSamples(sampled, source, period);
        // An agent that backs off on one port, and says so, does not favour the other.
        periodInForce({ sampled, period }, note);
        measureBias(measure, sampled.biases({ by: 'port' }));
      }),
  );
}
