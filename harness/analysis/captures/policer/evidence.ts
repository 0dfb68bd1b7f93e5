// The harness's own captures, which hold their trial's description as the file's comment.
import type { CapturedFrame } from '../../../packet/captured-frame.js';
import { Inconclusive } from '../../../system/errors.js';
import { type TrialDescription, trialDescriptionSchema } from '../../description.js';
import { dscpOf, isRemarked } from '../../dscp.js';
import { Trial } from '../../trial.js';
import type { Crossing } from './crossing.js';

/** Nothing for a comment of another kind. */
export function descriptionIn(comment: string): TrialDescription | undefined {
  try {
    return trialDescriptionSchema.parse(JSON.parse(comment));
  } catch {
    return undefined;
  }
}

export function streamNames({ streams }: TrialDescription): string[] {
  return streams.filter(({ kind }) => kind !== 'witness').map(({ name }) => name);
}

/** Throws `Inconclusive` for a trial that the run itself would have thrown away. */
export function crossingOfEvidence(
  frames: readonly CapturedFrame[],
  description: TrialDescription,
  streams: readonly string[],
): Crossing {
  const names = streamNames(description);
  if (streams.length === 0 && names.length > 1) {
    throw new Inconclusive(
      `The trial has ${names.length} streams, which need not share a policer. ` +
        `Name those that do with --stream: ${names.slice(0, 20).join(', ')}.`,
    );
  }
  const trial = new Trial(frames, description);
  trial.requireSound();
  trial.requireNoStrayLoss();
  const { witnesses } = trial;
  return {
    passages: trial.frames(...streams).map((fate) => ({
      sentAt: fate.sentAt,
      doneAt: fate.doneAt,
      bytes: fate.bytes,
      cameOut: fate.arrivals.length > 0,
      remarked: isRemarked(fate),
      dscp: { sent: dscpOf(fate), arrived: fate.arrivals[0] && dscpOf(fate.arrivals[0]) },
      doubtful: fate.doubtful,
    })),
    breaks: witnesses.filter(({ arrivals }) => arrivals.length === 0).map(({ sentAt }) => sentAt),
    witnesses: witnesses.length,
    watchedFrom: 0,
  };
}
