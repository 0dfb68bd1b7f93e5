import { expect } from 'vitest';
import { scratchFile } from './command.js';

/** The arguments for a run on the reference switch with these settings. */
export function onReference(device: object, more: object = {}) {
  const topology = { name: 'own', device: { driver: 'reference', ...device }, ...more };
  return ['--topology', scratchFile('own.yaml', JSON.stringify(topology))];
}

export const withReason = (verdict: string, words: RegExp) => ({
  verdict,
  reason: expect.stringMatching(words),
});
