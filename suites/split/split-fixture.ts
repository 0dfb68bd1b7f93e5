// Puts a split on the device, in the form that its dialect, its tables and its cables allow.
import {
  type CaseFixtures,
  ImpossibleSplit,
  Inconclusive,
  type Split,
  type SplitRequest,
  splitTraffic,
  test as base,
  type Flow,
  type Stream,
  type Trial,
} from 'switchproof';
import { type RemarkDialect, type Share, Shares } from 'switchproof/kit';
import { requireSoundLoops } from './loop-check.js';

export const PAPER =
  'Kitsuwon and Oki, "Implementation of traffic splitting using meter table in software-defined networking", 2016';

export interface Plan extends Omit<SplitRequest, 'inPort' | 'parts'> {
  kbps: readonly number[];
  /** One for each part. Default: the device's other ports, in turn. */
  ports?: readonly number[];
}

export interface InstalledSplit {
  from: number;
  /** Each port once. */
  to: number[];
  shares: Share[];
  flows: Flow[];
  /** How long the buckets take to run dry, one after another, under a steady load. */
  drainSeconds(loadKbps: number): number;
  /** Waits until every bucket is full, and sends. */
  send(traffic: Pick<Stream, 'frame'> & { kbps: number; seconds: number }): Promise<Outcome>;
}

export interface Outcome {
  trial: Trial;
  shares: Shares;
}

type DesignFixtures = Pick<CaseFixtures, 'device' | 'network' | 'gauge' | 'wire' | 'note'> & {
  dialect: RemarkDialect;
};

/** Long enough to ride out a stall of a software switch, and short enough to drain quickly. */
const BURST_SECONDS = 0.08;

/** If these would do, it is the rig that lacks something, and not the switch. */
const IMAGINED_CABLES = [0xfe00, 0xfe02].map((out) => ({ out, back: out + 1 }));

/** HP takes no prec_level above 7, so cases that do not care keep their labels low. */
function lowLabels({ kbps, dscp = 0 }: Plan): number[] {
  return [dscp, ...[1, 2, 3, 4, 5, 6, 7].filter((label) => label !== dscp)].slice(0, kbps.length);
}

async function design(
  { device, network, dialect }: DesignFixtures,
  request: SplitRequest,
): Promise<Split> {
  if (dialect === 'unknown')
    throw new Inconclusive('The switch remarks in no known way. The case dscp.dialect shows how.');
  const { maxMeters } = await device.meterFeatures();
  const isFree = (first: number): boolean =>
    request.parts.slice(1).every((_, index) => !device.foreignMeters.includes(first + index));
  let firstMeterId = 1;
  while (!isFree(firstMeterId)) firstMeterId++;
  const abilities = { dialect, tables: device.tables, maxMeters };
  const attempt = (cables: typeof network.loops): Split | ImpossibleSplit => {
    try {
      return splitTraffic({ ...request, firstMeterId }, { ...abilities, cables });
    } catch (error) {
      if (error instanceof ImpossibleSplit) return error;
      throw error;
    }
  };
  const split = attempt(network.loops);
  if (!(split instanceof ImpossibleSplit)) return split;
  if (attempt(IMAGINED_CABLES) instanceof ImpossibleSplit) device.unsupported(split.message);
  throw new Inconclusive(`${split.message} Plug in loop cables, and list them under loops.`);
}

async function install(fixtures: DesignFixtures, plan: Plan): Promise<InstalledSplit> {
  const { device, gauge, wire, note } = fixtures;
  const [from, ...others] = device.ports;
  const parts = plan.kbps.map((kbps, index) => ({
    kbps,
    port: plan.ports?.[index] ?? others[index % others.length] ?? from,
  }));
  const to = [...new Set(parts.map(({ port }) => port))];
  const { ownBucket, stepSeconds } = gauge.traits;
  const burstSeconds =
    ownBucket?.seconds ?? Math.max(plan.burstSeconds ?? BURST_SECONDS, 3 * stepSeconds);
  // Parts that share a port can be told apart only by their labels.
  const { keepLabels = to.length < parts.length, labels = lowLabels(plan) } = plan;
  const request = { ...plan, inPort: from, parts, labels, keepLabels, burstSeconds };
  const split = await design(fixtures, request);
  if (split.layout === 'cables') await requireSoundLoops(fixtures);
  const meters = split.meters.map((meter) => ({
    ...meter,
    bands: meter.bands.map((band) => (ownBucket ? gauge.withBurst(band) : band)),
  }));
  for (const meter of meters) await device.addMeter(meter, meter.id);
  const flows: Flow[] = [];
  for (const flow of split.flows) flows.push(await device.addFlow(flow));
  note(
    `The form: ${split.dialect} remark, over ${split.layout}, in ${flows.length} flows. ` +
      `The DSCP is ${keepLabels ? 'left as a label' : 'restored'}.`,
  );

  const bands = meters.map((meter) => meter.bands[0]);
  const shares = split.parts.map((part, index) => {
    const band = bands[index];
    return band ? { ...part, kbps: gauge.heldRate(band), burst: gauge.sureBurst(band) } : part;
  });
  if (shares.some(({ kbps }, index) => kbps !== split.parts[index]?.kbps))
    note(
      `The switch's steps make ${shares.map(({ kbps }) => kbps).join(', ')} kbit/s of the parts, and it is held to that.`,
    );
  return {
    from,
    to,
    shares,
    flows,
    drainSeconds(loadKbps): number {
      let [seconds, excess] = [0, loadKbps];
      for (const [index, { kbps }] of shares.entries()) {
        const burst = bands[index]?.burst ?? 0;
        excess -= kbps;
        if (excess > 0) seconds += burst / excess;
      }
      return seconds;
    },
    async send(traffic): Promise<Outcome> {
      await gauge.letFill({ unit: 'kbps', rate: 1, burst: burstSeconds });
      const trial = await wire.send({ ...traffic, from, to: others });
      return { trial, shares: new Shares(trial, shares, gauge.traits) };
    },
  };
}

interface SplitFixtures {
  dialect: RemarkDialect;
  installSplit: (plan: Plan) => Promise<InstalledSplit>;
}

export const test: ReturnType<typeof base.extend<SplitFixtures>> = base.extend<SplitFixtures>({
  dialect: async ({ remarkDialect }, use): Promise<void> => use(await remarkDialect()),
  // The dialect comes first, so that a switch without remark is spared the gauge's calibration.
  installSplit: ({ dialect, device, network, gauge, wire, note }, use): Promise<void> =>
    use((plan) => install({ dialect, device, network, gauge, wire, note }, plan)),
});
