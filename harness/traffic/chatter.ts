// What a switch says of its own accord on the cables.
import { setTimeout as sleep } from 'node:timers/promises';
import { controlProtocolOf } from '../packet/control-protocols.js';
import type { Cable } from './cable.js';
import { Prober } from './prober.js';

/** Spanning tree says hello every two seconds. */
const HELLO_MS = 2200;
/** A port listens and learns for 15 s each, perhaps after 20 s in which old news ages out. */
export const SPANNING_TREE_MS = 55_000;

/** The control protocols among the frames, each once. */
export function protocolsIn(frames: readonly { data: Buffer }[]): string[] {
  return [...new Set(frames.flatMap(({ data }) => controlProtocolOf(data) ?? []))].sort();
}

export async function overhearProtocols(cables: readonly Cable[]): Promise<string[]> {
  const listener = await Prober.start(cables, 'listener');
  await sleep(HELLO_MS);
  await listener.stop();
  return protocolsIn(listener.overheard);
}
