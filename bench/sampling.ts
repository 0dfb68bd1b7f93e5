// Figure 3 of "Which Flows Are Hiding Behind My Wildcard Rule?": throughput by sampling period.
import { z } from 'zod';
import { shuffled } from '../harness/analysis/sampling/mixes.js';
import { runSandboxed } from './sandboxed.js';

/** 0 is no sampling. */
const PERIODS = [0, 1000, 100, 10, 5, 2, 1];
const ROUNDS = 9;
/** Student's t that leaves 2.5% on each side, with one degree of freedom fewer than the rounds. */
const T_95 = 2.306;

const turnSchema = z.object({
  period: z.number(),
  kbps: z.number(),
  frames: z.number(),
  samples: z.number(),
});

export type Turn = z.infer<typeof turnSchema>;

export interface SamplingRow {
  period: number;
  meanKbps: number;
  /** Half the width of the mean's 95% interval. */
  marginKbps: number;
  /** Of the frames that the rules matched, the share that reached the controller. */
  sampledPercent: number;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function rowOf(period: number, turns: Turn[]): SamplingRow {
  const meanKbps = sum(turns.map(({ kbps }) => kbps)) / ROUNDS;
  const variance = sum(turns.map(({ kbps }) => (kbps - meanKbps) ** 2)) / (ROUNDS - 1);
  const [samples, frames] = [
    sum(turns.map((one) => one.samples)),
    sum(turns.map((one) => one.frames)),
  ];
  return {
    period,
    meanKbps,
    marginKbps: T_95 * Math.sqrt(variance / ROUNDS),
    sampledPercent: (100 * samples) / frames,
  };
}

/** Takes about 75 s. Each round has the periods in another order, so that a drift favours none. */
export async function benchSampling(): Promise<SamplingRow[]> {
  const order = Array.from({ length: ROUNDS }, (_, round) => shuffled(PERIODS, round)).flat();
  const turns = z
    .array(turnSchema)
    .parse(await runSandboxed('sampling-load.js', order.map(String)));
  return PERIODS.map((period) =>
    rowOf(
      period,
      turns.filter((turn) => turn.period === period),
    ),
  );
}
