// The way in to one case's flows. Each frame that takes it is also copied to the second port,
// which shows when the switch had it, and tells a frame that was held back from a lost one.
import {
  type Device,
  type FlowSpec,
  type FrameSpec,
  type MatchSpec,
  outputTo,
  ReservedPort,
  type Stream,
  type Trial,
} from 'switchproof';
import { type Lookup, lookupsOf } from 'switchproof/kit';
import type { Key } from './pipelines.js';

export interface Sending {
  name?: string;
  pktps: number;
  frames: number;
  startSeconds?: number;
  bytes?: number;
  /** The number of the stream's first key, for `keyIndexOf`. */
  firstKey?: number;
  /** The keys keep their numbers, and are sent from the last to the first. */
  isReversed?: boolean;
}

const FRAME_BYTES = 80;
const SOURCE_PREFIX = 0x0253_5001_0000;

function macOf(value: number): string {
  return value
    .toString(16)
    .padStart(12, '0')
    .replace(/(..)(?!$)/g, '$1:');
}

/** The number of a frame's key. No pipeline looks at the source address that holds it. */
export function keyIndexOf(frame: Buffer): number {
  return frame.readUIntBE(6, 6) - SOURCE_PREFIX;
}

export class Entrance {
  /** For the flows that hold frames back. Its lower half also keeps these frames from others. */
  readonly cookie: bigint;
  readonly copy: NonNullable<FlowSpec['actions']>[number];

  constructor(
    private readonly device: Device,
    private readonly tenants: readonly number[],
  ) {
    this.cookie = device.newCookie();
    this.copy = outputTo(device.ports[1]);
  }

  matchOf(tenant: number): MatchSpec {
    return { inPort: this.device.ports[0], ethDst: macOf(this.addressOf(tenant)) };
  }

  isWayOf(frame: Buffer): boolean {
    const address = frame.length < 12 ? 0 : frame.readUIntBE(0, 6);
    return this.tenants.some((tenant) => this.addressOf(tenant) === address);
  }

  /** A frame of each key in turn. */
  stream(
    keys: readonly Key[],
    { bytes = FRAME_BYTES, firstKey = 0, isReversed, ...pace }: Sending,
  ): Stream {
    const [from, to] = this.device.ports;
    const frame = keys.map(({ tenant, ...fields }, index): FrameSpec => ({
      ...fields,
      bytes,
      ethDst: macOf(this.addressOf(tenant)),
      ethSrc: macOf(SOURCE_PREFIX + firstKey + index),
    }));
    return {
      from,
      to: [to, ReservedPort.controller],
      frame: isReversed ? frame.reverse() : frame,
      ...pace,
    };
  }

  private addressOf(tenant: number): number {
    return (
      (0x0200 + this.tenants.indexOf(tenant)) * 2 ** 32 + Number(BigInt.asUintN(32, this.cookie))
    );
  }
}

/** For each of a stream's keys, its frames in the order of sending. */
export function lookupsByKey(trial: Trial, keyCount: number): Lookup[][] {
  const byKey = Array.from({ length: keyCount }, (): Lookup[] => []);
  for (const fate of trial.frames())
    byKey[keyIndexOf(fate.data)]?.push(...lookupsOf(trial, [fate]));
  return byKey;
}
