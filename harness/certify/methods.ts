// Every way in which a figure can be worked out again.
import { trialMethods } from '../analysis/derivation/methods.js';
import type { Rework } from '../analysis/derivation/rework.js';
import { samplingMethods } from '../fixtures/sampling/methods.js';

export const methods: ReadonlyMap<string, Rework> = new Map(
  Object.entries({ ...trialMethods, ...samplingMethods }),
);
