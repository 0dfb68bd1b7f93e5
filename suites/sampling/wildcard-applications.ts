// The paper's two applications: from a rule's samples to new rules, and on to the wire.
import {
  about,
  type CaseFixtures,
  collectGarbage,
  Disturbed,
  type Flow,
  hiddenFlows,
  Inconclusive,
  moveHeaviest,
  type Survey,
  surveyOf,
  test,
  wildcardSampling,
  unmetPrecondition,
} from 'switchproof';
import {
  addressesOf,
  estimatesPlot,
  type FlowAgainstTruth,
  type SampledTrial,
  type SampleSource,
} from 'switchproof/kit';
import { rateTolerance, SMALL_BYTES } from './trials.js';
import {
  measureMisses,
  mixOf,
  nameOfFlow,
  repeated,
  requireWhole,
  sourceOf,
  wildcardRule,
} from './wildcard-mixes.js';

type SurveyFixtures = Pick<CaseFixtures, 'device' | 'wire' | 'sampling' | 'check'> & {
  seed: number;
};

const PAPER = wildcardSampling.document;
const HEAVIEST = 3;
/** At 1 in 10, a light flow outdoes a heavy one less than once in a million trials. */
const DEFAULT_ROUTE = [...repeated(HEAVIEST, 600), ...repeated(30, 30)];
const MOST_FLOWS = 32;

const COLLECTIONS = [
  {
    id: 'collect-few',
    title: 'a rule that covers few flows is replaced by exact ones',
    requirement: 'Its samples show that a rule covers only five flows. Once exact rules replace it',
    outcome: 'those flows pass as before, and another does not',
    sizes: repeated(5, 80),
    period: 2,
    isReplaced: true,
  },
  {
    id: 'collect-many',
    title: 'a rule stays whose flows are mostly unseen',
    requirement:
      'Its samples show few of the 205 flows of a rule, but allow for the rest. It stays',
    outcome: 'so every flow still passes',
    sizes: [...repeated(5, 200), ...repeated(200, 1)],
    period: 10,
    isReplaced: false,
  },
];

interface Surveyed {
  flow: Flow;
  survey: Survey;
  sampled: SampledTrial;
}

/** Nothing if the switch capped the samples, which fails the case. */
async function surveyRule(
  { device, sampling, check, seed }: SurveyFixtures,
  source: SampleSource,
  { sizes, period }: { sizes: readonly number[]; period: number },
): Promise<Surveyed | undefined> {
  const [from, to] = device.ports;
  const sampler = await sampling.open(source);
  const flow = await sampler.addSampledFlow(from, wildcardRule(from, to), period);
  const pktps = sampling.pace(sampler, period, SMALL_BYTES);
  const mix = mixOf({ from, to, pktps }, sizes, seed);
  const sampled = await sampling.send(sampler, mix);
  requireWhole(sampled);
  const seconds = mix.frames / pktps;
  const options = { period, seconds, rateTolerance: rateTolerance(sampling) };
  const survey = surveyOf(flow, sampled, options);
  const counts = `${survey.samples.length} of ${sampled.samples.length} samples`;
  if (survey.samples.length === 0)
    throw unmetPrecondition(`Only ${counts} named the rule`, `sampling.${source.id}.several-rules`);
  const isUsable = check('no sample says that an ample bucket is empty', !survey.wasCapped);
  return isUsable ? { flow, survey, sampled } : undefined;
}

/** The rates that the survey gives, as frames, beside the frames that were sent. */
function againstTruth({ survey, sampled }: Surveyed): FlowAgainstTruth[] {
  const sent = sampled.trial.frames().map(nameOfFlow);
  const { seconds } = survey;
  return hiddenFlows(survey).map(({ name, pktps: { value, low, high } }) => ({
    name,
    truth: sent.filter((one) => one === name).length,
    estimate: {
      value: Math.round(value * seconds),
      low: Math.round(low * seconds),
      high: Math.round(high * seconds),
      unit: 'frames',
    },
  }));
}

/** Sends two frames of each flow. `ports[n]` is where flow `n` must come out, if anywhere. */
async function checkWays(
  { device, wire, check, seed }: SurveyFixtures,
  rule: string,
  ports: readonly (number | undefined)[],
): Promise<void> {
  const [from, ...to] = device.ports;
  const route = { from, to: to.slice(0, 2), pktps: Math.min(4000, wire.capacity.pktps) };
  const trial = await wire.send(mixOf(route, repeated(ports.length, 2), seed));
  const due = new Map(ports.map((port, flow) => [sourceOf(flow), port]));
  const astray = trial.frames().flatMap(({ data, arrivals, doubtful }) => {
    const source = addressesOf(data)?.ipSrc ?? '';
    const seen = arrivals.map(({ port }) => port).join(' and ');
    if (seen === `${due.get(source) ?? ''}`) return [];
    if (doubtful) throw new Disturbed('A frame vanished where the rig may have lost it.');
    return [`one from ${source} left by ${seen === '' ? 'no port' : `port ${seen}`}`];
  });
  // The rig can lose a single frame unnoticed, but hardly both of a flow.
  if (astray.length > 0 && new Set(astray).size === astray.length)
    throw new Disturbed(`The two frames of a flow went different ways: ${astray[0] ?? ''}.`);
  const seen = [`${astray.length} frames went astray`, ...astray.slice(0, 1)];
  check(rule, astray.length === 0, seen.join('; '));
}

function moveCase(source: SampleSource): void {
  test(
    `sampling.${source.id}.move-heaviest`,
    about({
      title: `${source.name}: the heaviest flows are moved off a default route`,
      requirement: `The samples of a wildcard rule give the rates of its 33 flows. With exact rules for the three heaviest, those leave by another port, and no others do (${PAPER}).`,
    }),
    ({ device, wire, sampling, run: { seed }, decide, measure, check, note, plot }) =>
      decide(async () => {
        const fixtures = { device, wire, sampling, check, seed };
        const [from, to, toPort] = device.ports;
        const surveyed = await surveyRule(fixtures, source, { sizes: DEFAULT_ROUTE, period: 10 });
        if (!surveyed) return;
        const flows = againstTruth(surveyed);
        measureMisses({ measure, note }, flows);
        plot('Frames of each flow that was seen', estimatesPlot(flows));
        if (toPort === undefined)
          throw new Inconclusive('The case needs three cabled ports, and the topology has two.');

        const move = moveHeaviest(wildcardRule(from, to), surveyed.survey, {
          count: HEAVIEST,
          toPort,
        });
        for (const rule of move.exactRules) await device.addFlow(rule);

        await checkWays(
          fixtures,
          `the heaviest flows leave by port ${toPort}, and the others by port ${to}`,
          DEFAULT_ROUTE.map((_, flow) => (flow < HEAVIEST ? toPort : to)),
        );
      }),
  );
}

export function applicationCases(source: SampleSource): void {
  moveCase(source);
  for (const { id, title, requirement, outcome, isReplaced, ...mix } of COLLECTIONS) {
    test(
      `sampling.${source.id}.${id}`,
      about({
        title: `${source.name}: ${title}`,
        requirement: `${requirement}, ${outcome} (${PAPER}).`,
      }),
      ({ device, wire, sampling, run: { seed }, decide, measure, check }) =>
        decide(async () => {
          const fixtures = { device, wire, sampling, check, seed };
          const [from, to] = device.ports;
          const surveyed = await surveyRule(fixtures, source, mix);
          if (!surveyed) return;

          const { decision, reason, flows, exactRules } = collectGarbage(
            wildcardRule(from, to),
            surveyed.survey,
            { mostFlows: MOST_FLOWS },
          );
          for (const rule of exactRules) await device.addFlow(rule);
          if (decision === 'replace') await device.deleteFlow(surveyed.flow);

          const truth = mix.sizes.length;
          if (flows) measure('flows that the rule covers', flows);
          const isHonest = !!flows && flows.low <= truth && truth <= flows.high;
          check(`the estimate allows for the ${truth} flows that were sent`, isHonest, reason);
          if (isReplaced && isHonest && decision === 'undecided')
            throw new Inconclusive(`${reason} Or narrow sampling.rate in the profile.`);
          const verb = isReplaced ? 'is replaced' : 'stays';
          check(`the rule ${verb}`, (decision === 'replace') === isReplaced, reason);
          await checkWays(
            fixtures,
            `its flows still pass, and a new flow ${isReplaced ? 'does not' : 'does too'}`,
            [...repeated(truth, to), isReplaced ? undefined : to],
          );
        }),
    );
  }
}
