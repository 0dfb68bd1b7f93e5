// For a source that samples single rules: does it keep to them, and tell them apart?
import {
  about,
  type CaseFixtures,
  Disturbed,
  exactly,
  type Flow,
  outputTo,
  test,
} from 'switchproof';
import { framesForRate, type SampledTrial, type SampleSource } from 'switchproof/kit';
import { requireSamples } from './fairness.js';
import { framesOf, framesToSend, nearestPeriod, rateTolerance, SMALL_BYTES } from './trials.js';

/** Each rule covers a subnet. The last one is not sampled. */
const PERIODS = [2, 3, undefined];
const UNSAMPLED_FRAMES = 1500;
const SAMPLES_A_RULE = 300;

interface RulesTrial {
  sampled: SampledTrial;
  rules: { name: string; flow: Flow; period?: number }[];
}

async function rulesTrial(
  { device, sampling }: Pick<CaseFixtures, 'device' | 'sampling'>,
  source: SampleSource,
  stretch: number,
  framesNeeded: (period: number) => number,
): Promise<RulesTrial> {
  const [from, to] = device.ports;
  const sampler = await sampling.open(source);
  const rules: RulesTrial['rules'] = [];
  for (const [index, wanted] of PERIODS.entries()) {
    const period = wanted && nearestPeriod(sampler, wanted);
    const name = `198.18.${index}.0/24`;
    const spec = {
      match: { inPort: from, ethType: 0x0800, ipv4Src: name },
      actions: [outputTo(to)],
    };
    const flow = await (period === undefined
      ? device.addFlow(spec)
      : sampler.addSampledFlow(from, spec, period));
    rules.push({ name, flow, period });
  }
  const needs = rules.map(({ name, period }) => ({
    name,
    period,
    frames: period === undefined ? UNSAMPLED_FRAMES : framesNeeded(period),
  }));
  const needed = needs.reduce((sum, { frames }) => sum + frames, 0);
  const due = needs.reduce((sum, { frames, period = Infinity }) => sum + frames / period, 0);
  const pktps = sampling.pace(sampler, needed / due, SMALL_BYTES);
  const total = framesToSend(sampling, needed, pktps, stretch);
  const streams = needs.map((need, index) => {
    const share = need.frames / needed;
    const frames = Math.ceil(share * total);
    return {
      name: need.name,
      from,
      to,
      pktps: share * pktps,
      frames,
      frame: framesOf(sampler, frames, () => [{ bytes: SMALL_BYTES, ipSrc: `198.18.${index}.7` }]),
    };
  });
  return { sampled: await sampling.send(sampler, streams), rules };
}

export function ruleCases(source: SampleSource): void {
  test(
    `sampling.${source.id}.chosen-rule`,
    about({
      title: `${source.name}: only the chosen rules are sampled`,
      requirement: `Frames that match another rule than those that are sampled give no sample, though they enter by the same port (${source.document}).`,
    }),
    ({ device, sampling, decide, measure }) =>
      decide(async (stretch) => {
        const needed = (period: number): number => SAMPLES_A_RULE * period;
        const { sampled, rules } = await rulesTrial({ device, sampling }, source, stretch, needed);

        requireSamples(sampled, source);
        const others = sampled.outside(({ stream }) =>
          rules.some(({ name, period }) => period !== undefined && name === stream),
        );
        const count = exactly(others.length, 'samples');
        measure('samples of frames that no chosen rule matched', count, { expected: 0 });
      }),
  );

  test(
    `sampling.${source.id}.several-rules`,
    about({
      title: `${source.name}: rules that are sampled at once are told apart`,
      requirement: `With two rules sampled at different rates, each keeps to its own, and each sample names the rule that its frame matched (${source.document}).`,
    }),
    ({ device, sampling, decide, measure, check }) =>
      decide(async (stretch) => {
        const needed = (period: number): number => framesForRate(period, rateTolerance(sampling));
        const { sampled, rules } = await rulesTrial({ device, sampling }, source, stretch, needed);

        requireSamples(sampled, source);
        for (const { name, flow, period } of rules) {
          if (period === undefined) continue;
          const { frames, pairs } = sampled.among(({ stream }) => stream === name);
          if (frames.length === 0) throw new Disturbed(`No frame from ${name} came out.`);
          const right = pairs.filter(({ sample }) => sample.cookie === flow.cookie).length;
          const rule = `the samples of the rule for ${name} name it`;
          check(rule, right === pairs.length, `${right} of ${pairs.length} do`);
          measure(`sampling rate of ${name}`, sampled.rate(period, name), {
            expected: 100,
            limit: 'sampling.rate',
          });
        }
      }),
  );
}
