// The paper's claim: for a given accuracy, sampling a rule takes fewer samples than sampling its port.
import {
  about,
  type CaseFixtures,
  exactly,
  type FrameFate,
  sflow,
  test,
  unmetPrecondition,
  wildcardSampling,
} from 'switchproof';
import {
  addressesOf,
  estimatesPlot,
  type FlowAgainstTruth,
  flowsAgainstTruth,
  relativeCost,
  type SampledTrial,
  type Sampler,
  type SampleSource,
} from 'switchproof/kit';
import { forwarding, framesToSend, nearestPeriod, rateTolerance, SMALL_BYTES } from './trials.js';
import {
  FLOWS_IN_RULE,
  measureMisses,
  mixOf,
  nameOfFlow,
  repeated,
  requireWhole,
  wildcardRule,
} from './wildcard-mixes.js';

/** In hundredths of the port's frames. The rule carries a fifth, and one flow outside it the rest. */
const SHARES = [10, 5, 3, 2, ...repeated(FLOWS_IN_RULE - 4, 0), 80];
const PORT_SAMPLES = 600;
const MOST_COST_PERCENT = 50;

const isOfRule = ({ data, isWitness }: FrameFate): boolean =>
  !isWitness && (addressesOf(data)?.ipSrc.startsWith('198.18.0.') ?? false);

async function sendMix(
  { device, sampling }: Pick<CaseFixtures, 'device' | 'sampling'>,
  sampler: Sampler,
  { period, frames, seed }: { period: number; frames: number; seed: number },
): Promise<SampledTrial> {
  const [from, to] = device.ports;
  // First, since a sampling request marks only the rules that it finds.
  await device.addFlow({ ...forwarding(from, to), priority: 100 });
  await sampler.addSampledFlow(from, wildcardRule(from, to), period);
  const pktps = sampling.pace(sampler, period, SMALL_BYTES);
  const sizes = SHARES.map((share) => Math.round((share * frames) / 100));
  const sampled = await sampling.send(sampler, mixOf({ from, to, pktps }, sizes, seed), { period });
  requireWhole(sampled);
  return sampled;
}

/** How far the estimates are off, in percent of all the rule's frames. */
function errorOf(flows: readonly FlowAgainstTruth[]): number {
  const off = flows.reduce((sum, flow) => sum + Math.abs(flow.estimate.value - flow.truth), 0);
  return (100 * off) / flows.reduce((sum, { truth }) => sum + truth, 0);
}

export function economyCase(source: SampleSource): void {
  test(
    `sampling.${source.id}.economy`,
    about({
      title: `${source.name}: sampling a rule takes fewer samples than sampling its port`,
      requirement: `Where a rule carries a fifth of a port's frames, sampling the rule tells as much of its flows as sFlow on the port does, with at most half the samples (${wildcardSampling.document}).`,
    }),
    ({ device, sampling, run: { seed }, decide, measure, note, plot }) =>
      decide(async (stretch) => {
        // A device that lacks either source is known before any traffic.
        await sampling.open(source);
        const agent = await sampling.open(sflow);
        const period = nearestPeriod(agent);
        const pktps = sampling.pace(agent, period, SMALL_BYTES);
        const frames = framesToSend(sampling, PORT_SAMPLES * period, pktps, stretch);
        const plan = { period, frames, seed };

        const byPort = await sendMix({ device, sampling }, agent, plan);
        const byRule = await sendMix({ device, sampling }, await sampling.open(source), plan);

        const [ofPort, ofRule] = [byPort.among(isOfRule), byRule.among(isOfRule)];
        const own = { samples: byRule.samples.length, useful: ofRule.pairs.length };
        const port = {
          samples: byPort.among(({ isWitness }) => !isWitness).pairs.length,
          useful: ofPort.pairs.length,
        };
        if (port.useful === 0)
          throw unmetPrecondition('sFlow gave no samples to compare with', 'sampling.sflow.rate');
        if (own.useful === 0)
          throw unmetPrecondition('No frame of the rule was sampled', `sampling.${source.id}.rate`);
        measure('samples, against those of the port', relativeCost(own, port), {
          max: MOST_COST_PERCENT,
        });
        const options = { period, rateTolerance: rateTolerance(sampling) };
        const flows = flowsAgainstTruth(ofRule, nameOfFlow, options);
        measureMisses({ measure, note }, flows);
        const portError = errorOf(flowsAgainstTruth(ofPort, nameOfFlow, options));
        measure(`error from ${own.samples} samples of the rule`, exactly(errorOf(flows), '%'));
        measure(`error from ${port.samples} samples of the port`, exactly(portError, '%'));
        plot("Frames of the rule's flows", estimatesPlot(flows));
      }),
  );
}
