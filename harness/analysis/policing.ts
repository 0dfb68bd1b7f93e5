// A trial seen as the work of one meter band.
import type { BucketEvent, BucketHistory } from './bucket-events.js';
import { fitBurst, worstBunching } from './burst-fit.js';
import { derivedFrom } from './derivation/derivation.js';
import { type FrameRule, meetsRule } from './frame-rule.js';
import { type BucketPlot, bucketPlot } from './plots.js';
import { CLOCK_SKEW, fitRate, type Nominal } from './rate-fit.js';
import { onsetOfReds, strayShareBound } from './stray-loss.js';
import type { FrameFate } from './trace.js';
import type { Trial } from './trial.js';
import { type Estimate, spanning } from './verdict.js';

export interface Policer extends Nominal {
  unit: 'kbps' | 'pktps';
  /** Bytes that the meter counts beyond the captured length. Several, if it is not known which. */
  overheadBytes: readonly number[];
  /** The streams that meet the band. Default: all but the witness. */
  streams?: string[];
  /** Whether a frame found tokens. Default: it came out. `verify` cannot repeat a function. */
  conforms?: FrameRule | ((frame: FrameFate) => boolean);
}

export interface PlottedEstimate extends Estimate {
  plot: BucketPlot;
}

export const policerUnits = {
  kbps: { rate: 'kbit/s', amount: 'kbit' },
  pktps: { rate: 'packets/s', amount: 'packets' },
} as const;

const DELIVERED: FrameRule = { is: 'delivered' };

export function frameCost(unit: Policer['unit'], bytes: number): number {
  return unit === 'kbps' ? (bytes * 8) / 1000 : 1;
}

function eventOf(
  frame: FrameFate,
  { unit, conforms = DELIVERED }: Policer,
  overheadBytes: number,
): BucketEvent {
  return {
    sentAt: frame.sentAt,
    doneAt: frame.doneAt,
    cost: frameCost(unit, frame.bytes + overheadBytes),
    passed:
      typeof conforms === 'function'
        ? frame.arrivals.length > 0 && conforms(frame)
        : meetsRule(conforms, frame),
  };
}

function historyOf(trial: Trial, policer: Policer, overheadBytes: number): BucketHistory {
  trial.requireNoStrayLoss();
  const { witnesses } = trial;
  const frames = trial.frames(...(policer.streams ?? []));
  const eventsOf = (doubtful: boolean): BucketEvent[] =>
    frames
      .filter((frame) => frame.doubtful === doubtful)
      .map((frame) => eventOf(frame, policer, overheadBytes));
  const seen = eventsOf(false);
  const onset = onsetOfReds(seen, frames.length / (frames.length + witnesses.length));
  const isStray = (event: BucketEvent, index: number): boolean => index < onset && !event.passed;
  return {
    events: seen.filter((event, index) => !isStray(event, index)),
    doubtful: [...eventsOf(true), ...seen.filter(isStray)],
    breaks: witnesses.filter((frame) => frame.arrivals.length === 0).map((frame) => frame.sentAt),
  };
}

/** One estimate that holds whichever of the possible overheads is the true one. */
function overEachOverhead(
  trial: Trial,
  policer: Policer,
  unit: string,
  fit: (history: BucketHistory) => Omit<Estimate, 'unit'>,
): PlottedEstimate {
  const overheads = policer.unit === 'kbps' ? policer.overheadBytes : [0];
  const histories = overheads.map((bytes) => historyOf(trial, policer, bytes));
  return {
    ...spanning(histories.map(fit), unit),
    plot: bucketPlot(histories[0]?.events ?? [], policer, policerUnits[policer.unit].amount),
  };
}

function derivedBy(
  method: string,
  trial: Trial,
  { unit, rate, burst, holdsAtLeast, overheadBytes, streams, conforms }: Policer,
  figure: PlottedEstimate,
): PlottedEstimate {
  if (typeof conforms === 'function') return figure;
  const policer = { unit, rate, burst, holdsAtLeast, overheadBytes, streams, conforms };
  return derivedFrom(trial, figure, { method, policer });
}

/** The rate at which frames found tokens and came out. */
export function passedRate(trial: Trial, policer: Policer): PlottedEstimate {
  const rate = overEachOverhead(trial, policer, policerUnits[policer.unit].rate, (history) =>
    fitRate(history, policer),
  );
  return derivedBy('passed-rate', trial, policer, rate);
}

/**
 * Frames that paid and then went astray make a meter look slow. So it is taken to be slower than it
 * was told only as far as so many witness frames, none of them lost, rule that out.
 */
export function policedRate(trial: Trial, policer: Policer): PlottedEstimate {
  const passed = passedRate(trial, policer);
  const paid = passed.high / (1 - strayShareBound(0, trial.witnesses.length));
  const told = policer.rate * (1 + CLOCK_SKEW);
  const high = passed.high > 0 && passed.high < told ? Math.min(told, paid) : passed.high;
  return derivedBy('policed-rate', trial, policer, { ...passed, high });
}

/** The bucket is refilled at least this often. */
export function refillStepSeconds(trial: Trial, policer: Policer): number {
  return fitRate(historyOf(trial, policer, 0), policer).stepSeconds;
}

/** The bucket must have been full when the streams began. */
export function policedBurst(trial: Trial, policer: Policer): PlottedEstimate {
  const burst = overEachOverhead(trial, policer, policerUnits[policer.unit].amount, (history) =>
    // The measured rate, so that a wrong rate is not reported as a wrong burst.
    fitBurst(history.events, fitRate(history, policer), history.doubtful),
  );
  return derivedBy('policed-burst', trial, policer, burst);
}

/** The bucket that the offered frames needed, at worst, for none to be red. */
export function bucketNeeded(trial: Trial, policer: Policer): number {
  const overheadBytes = Math.max(...policer.overheadBytes);
  const events = trial
    .frames(...(policer.streams ?? []))
    .map((frame) => eventOf(frame, policer, overheadBytes));
  return worstBunching(events, policer.rate);
}
