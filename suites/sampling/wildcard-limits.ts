// What bounds a rule's samples: the duration, their number and the token bucket. Every frame is
// due a sample here, so chance has no part.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  about,
  type CaseFixtures,
  Inconclusive,
  type Stream,
  test,
  wildcardSampling,
} from 'switchproof';
import {
  leastSampleBurst,
  type Moment,
  mostUnspent,
  type RequestTime,
  sampleBucketSize,
  type SampledTrial,
  sampleRefillRate,
  type SamplerEvent,
  samplerEventsOf,
  samplingDuration,
  samplingRate,
  type SamplingSpec,
  saysBucketEmpty,
  tallyOf,
  tallySince,
  type WildcardSampler,
} from 'switchproof/kit';
import { requireSamples } from './fairness.js';
import { forwarding, framesOf, SMALL_BYTES } from './trials.js';

type RuleFixtures = Pick<CaseFixtures, 'device' | 'sampling'>;

const { name: NAME, document: PAPER } = wildcardSampling;
const DURATION_SECONDS = 0.4;
/** Traffic goes on this long after sampling should have ended. */
const OVERRUN_SECONDS = 0.1;
const LONGEST_SECONDS = 60;
/** Frames for each token, on a busy rule. */
const OVERLOAD = 10;
const BUCKET = 100;
const SURGE_FRAMES = 6 * BUCKET;
const CALM_FRAMES = 5;

interface Rule {
  sampler: WildcardSampler;
  /** The most frames a second to send. */
  pktps: number;
  request: (limits: Partial<SamplingSpec>) => Promise<RequestTime>;
  stream: (source: string, pktps: number, frames: number) => Stream;
}

async function addRule({ device, sampling }: RuleFixtures, wantedPktps: number): Promise<Rule> {
  const [from, to] = device.ports;
  const sampler = await sampling.open(wildcardSampling);
  const { match = {} } = await device.addFlow(forwarding(from, to));
  return {
    sampler,
    pktps: Math.min(wantedPktps, sampling.pace(sampler, 1, SMALL_BYTES)),
    request: (limits) => sampler.request({ match, period: 1, ...limits }),
    stream: (ipSrc, pktps, frames) => ({
      from,
      to,
      pktps,
      frames,
      frame: framesOf(sampler, frames, () => [{ bytes: SMALL_BYTES, ipSrc }]),
    }),
  };
}

/** A frame that never came out may have spent a token, at a time that nothing shows. */
function eventsIn({ trial, matching }: SampledTrial): SamplerEvent[] {
  const lost = trial.lost().value;
  if (lost > 0) throw trial.disturbed(`${lost} frames of the sampled rule never came out.`);
  return samplerEventsOf(matching);
}

/** Steady traffic, which starts together with the request. */
async function steadyTrial(
  { sampling }: RuleFixtures,
  { sampler, pktps, request, stream }: Rule,
  limits: Partial<SamplingSpec>,
  seconds: number,
): Promise<{ sampled: SampledTrial; events: SamplerEvent[]; asked: Moment }> {
  const requestTimes: RequestTime[] = [];
  const sampled = await sampling.send(
    sampler,
    stream('198.18.0.7', pktps, Math.ceil(seconds * pktps)),
    { during: async () => void requestTimes.push(await request(limits)) },
  );
  const asked = requestTimes[0]?.(sampled.trial);
  if (!asked) throw new Error('The trial ended without its request');
  return { sampled, events: eventsIn(sampled), asked };
}

export function durationCase(): void {
  test(
    'sampling.flow.duration',
    about({
      title: `${NAME} lasts as long as was asked`,
      requirement: `A rule is sampled from the request until its duration is over, and no longer (${PAPER}).`,
    }),
    ({ device, sampling, decide, measure, check }) =>
      decide(async (stretch) => {
        const rule = await addRule({ device, sampling }, 1000);
        const { min, max } = sampling.limits('sampling.duration', DURATION_SECONDS);
        // A switch that may end this much late may also begin this much late.
        const graceSeconds = max - DURATION_SECONDS;

        const { sampled, events, asked } = await steadyTrial(
          { device, sampling },
          rule,
          { durationMs: 1000 * DURATION_SECONDS },
          stretch * (max + OVERRUN_SECONDS),
        );

        const isEarly = ({ earliest, latest }: Moment): boolean =>
          earliest > asked.latest + graceSeconds && latest < asked.earliest + min;
        if (sampled.matching.pairs.length === 0 && events.filter(isEarly).length < 5)
          throw sampled.trial.disturbed('The traffic missed the time of the request.');
        requireSamples(sampled, wildcardSampling);
        measure('duration of the sampling', samplingDuration(events, asked), {
          expected: DURATION_SECONDS,
          limit: 'sampling.duration',
        });
        const due = tallySince(events, asked.latest + graceSeconds);
        const least = sampling.limits('sampling.rate', 100).min;
        check(
          'the sampling begins with the request, and does not pause',
          due.frames === 0 || samplingRate(due, 1).high >= least,
          `${due.samples} of ${due.frames} frames were sampled`,
        );
      }),
  );
}

export function maxSamplesCase(): void {
  test(
    'sampling.flow.max-samples',
    about({
      title: `${NAME}: a busy rule gives the most samples that were asked for`,
      requirement: `A rule gains a token every duration / max_samples, so a busy one gives max_samples over the duration, and at most one bucket more (${PAPER}).`,
    }),
    ({ device, sampling, decide, measure }) =>
      decide(async (stretch) => {
        const rule = await addRule({ device, sampling }, 2000);
        const tokensPerSecond = rule.pktps / OVERLOAD;
        const maxSamples = Math.floor(Math.min(160 * stretch, LONGEST_SECONDS * tokensPerSecond));
        const bucket = Math.ceil(maxSamples / 3);
        const seconds = maxSamples / tokensPerSecond;

        const { sampled, events, asked } = await steadyTrial(
          { device, sampling },
          rule,
          { durationMs: Math.round(1000 * seconds), maxSamples, bucketSize: bucket },
          seconds + stretch * OVERRUN_SECONDS,
        );

        const sizes = sampling.limits('sampling.bucket', bucket);
        const unspent = mostUnspent(
          events,
          asked.earliest,
          asked.latest + seconds,
          tokensPerSecond,
        );
        if (unspent >= sizes.min)
          throw sampled.trial.disturbed('The traffic paused until the bucket may have overflowed.');
        requireSamples(sampled, wildcardSampling);
        const { samples } = tallyOf(sampled.matching);
        measure('refill of the bucket', sampleRefillRate(events, sizes.max), {
          expected: tokensPerSecond,
          limit: 'sampling.bucket',
        });
        const { min } = sampling.limits('sampling.bucket', maxSamples);
        const { max } = sampling.limits('sampling.bucket', maxSamples + bucket);
        // Tokens that no frame came to spend excuse too few samples. They never add one.
        const high = samples < min ? samples + unspent : samples;
        measure(
          'samples over the duration',
          { value: samples, low: samples, high, unit: 'samples' },
          { expected: maxSamples, min, max },
        );
      }),
  );
}

interface Surge {
  sampled: SampledTrial;
  events: SamplerEvent[];
  /** Tokens a second, as far as the profile lets them stray. */
  refill: { min: number; max: number };
}

/** A few frames that the tokens cover, and then far more. */
async function surgeTrial({ device, sampling }: RuleFixtures, stretch: number): Promise<Surge> {
  const { sampler, pktps, request, stream } = await addRule({ device, sampling }, 4000);
  const maxSamples = Math.ceil((LONGEST_SECONDS * pktps) / OVERLOAD / stretch);
  const tokensPerSecond = maxSamples / LONGEST_SECONDS;
  const refill = sampling.limits('sampling.bucket', tokensPerSecond);
  const sizes = sampling.limits('sampling.bucket', BUCKET);
  const fillSeconds = sizes.max / refill.min;
  const calmPktps = tokensPerSecond / 2;
  const calmSeconds = CALM_FRAMES / calmPktps;
  if (fillSeconds + calmSeconds > LONGEST_SECONDS)
    throw new Inconclusive(
      `At ${Math.round(pktps)} samples a second, the bucket cannot fill while a request lasts. Raise the switch's cap on packet-ins.`,
    );
  const asked = await request({
    durationMs: 1000 * LONGEST_SECONDS,
    maxSamples,
    bucketSize: BUCKET,
  });
  // The bucket may start empty.
  await sleep(1000 * fillSeconds);
  const sampled = await sampling.send(sampler, [
    stream('198.18.0.7', calmPktps, CALM_FRAMES),
    { ...stream('198.18.0.8', pktps, SURGE_FRAMES), startSeconds: calmSeconds },
  ]);
  const events = eventsIn(sampled);
  const demand = events.map((event) => ({ ...event, isSampled: true }));
  const endsAt = asked(sampled.trial).earliest + LONGEST_SECONDS;
  if (
    leastSampleBurst(demand, refill.max) < 2 * sizes.max ||
    events.some((one) => one.latest > endsAt)
  )
    throw sampled.trial.disturbed('The surge came too slowly to empty the bucket.');
  return { sampled, events, refill };
}

export function bucketCases(): void {
  const size = { expected: BUCKET, limit: 'sampling.bucket' };

  test(
    'sampling.flow.bucket',
    about({
      title: `${NAME}: the token bucket caps a surge`,
      requirement: `When a rule's traffic suddenly rises, it gives one bucket of samples beyond the refill, and no more (${PAPER}).`,
    }),
    ({ device, sampling, decide, measure }) =>
      decide(async (stretch) => {
        const { sampled, events, refill } = await surgeTrial({ device, sampling }, stretch);

        requireSamples(sampled, wildcardSampling);
        const firstUnsampled = events.findIndex(({ isSampled }) => !isSampled);
        const emptied = sampleBucketSize(events, firstUnsampled, refill);
        // A bucket that was empty once may yet let the rest of the surge through.
        const low = Math.max(emptied.low, sampleBucketSize(events, -1, refill).low);
        const [value, high] = [Math.max(low, emptied.value), Math.max(low, emptied.high)];
        measure('samples beyond the refill', { ...emptied, value, low, high }, size);
      }),
  );

  test(
    'sampling.flow.bucket-empty',
    about({
      title: `${NAME}: the switch says when the bucket is empty`,
      requirement: `When a surge empties the bucket, a sample has bucket_empty set, and none has before then (${PAPER}).`,
    }),
    ({ device, sampling, decide, measure, check }) =>
      decide(async (stretch) => {
        const { sampled, events, refill } = await surgeTrial({ device, sampling }, stretch);

        const { samples, matching } = sampled;
        const told = samples.findIndex(saysBucketEmpty);
        const seen = `${samples.filter(saysBucketEmpty).length} of ${samples.length} samples do`;
        if (!check('a sample says that the bucket is empty', told >= 0, seen)) return;
        // The message that says so need not hold a frame.
        const upToThen = new Set(samples.slice(0, told + 1));
        const emptyAt = matching.pairs.findLast(({ sample }) => upToThen.has(sample))?.index ?? 0;
        measure(
          'samples beyond the refill until it says so',
          sampleBucketSize(events, emptyAt, refill),
          size,
        );
      }),
  );
}
