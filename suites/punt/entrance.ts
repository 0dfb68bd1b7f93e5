// The way in to one case's flows. Each frame that takes it is also copied to the second port,
// which shows when the switch had it, and tells a frame that was held back from a lost one.
import {
  type Device,
  EthType,
  type FlowSpec,
  type FrameSpec,
  type LaneFixtures,
  type MatchSpec,
  outputTo,
  ReservedPort,
  type Stream,
  type Trial,
} from 'switchproof';
import { type Lane, type Lookup, lookupsOf } from 'switchproof/kit';
import type { Key, Pipeline } from './pipelines.js';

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

/** How many entrances each case has opened. */
const opened = new WeakMap<Lane, number>();
/** More than there are cases in a round. */
const LANES = 64;

/**
 * IP frames are told from other cases' by their source's subnet, and by tenant by their DSCP, which
 * even a table without MAC addresses can match. ARP has neither, and goes by its destination address.
 */
export class Entrance {
  /** For the flows that hold frames back. */
  readonly cookie: bigint;
  readonly copy: NonNullable<FlowSpec['actions']>[number];
  private readonly device: Device;
  private readonly number: number;

  constructor(
    { device, lane }: Pick<LaneFixtures, 'device' | 'lane'>,
    private readonly pipeline: Pick<Pipeline, 'tenants' | 'key'>,
  ) {
    const earlier = opened.get(lane) ?? 0;
    opened.set(lane, earlier + 1);
    this.device = device;
    this.number = lane.number + LANES * earlier;
    this.cookie = device.newCookie();
    this.copy = outputTo(device.ports[1]);
  }

  matchOf(tenant: number): MatchSpec {
    const [inPort] = this.device.ports;
    if (this.pipeline.key.protocol === 'arp')
      return { inPort, ethType: EthType.arp, ethDst: macOf(this.addressOf(tenant)) };
    const ipDscp = this.pipeline.tenants.indexOf(tenant);
    return { inPort, ethType: EthType.ipv4, ipv4Src: `198.18.${this.number}.0/24`, ipDscp };
  }

  /** The key as its frames have it on the wire. */
  placed(key: Key): Key {
    return key.protocol === 'arp'
      ? key
      : { ...key, ipSrc: key.ipSrc.replace(/\d+(?=\.\d+$)/, `${this.number}`) };
  }

  isWayOf(frame: Buffer): boolean {
    const address = frame.length < 12 ? 0 : frame.readUIntBE(0, 6);
    return this.pipeline.tenants.some((tenant) => this.addressOf(tenant) === address);
  }

  /** A frame of each key in turn. */
  stream(
    keys: readonly Key[],
    { bytes = FRAME_BYTES, firstKey = 0, isReversed, ...pace }: Sending,
  ): Stream {
    const [from, to] = this.device.ports;
    const frame = keys.map((key, index): FrameSpec => {
      const { tenant, ...fields } = this.placed(key);
      return {
        ...fields,
        bytes,
        dscp: this.pipeline.tenants.indexOf(tenant),
        ethDst: macOf(this.addressOf(tenant)),
        ethSrc: macOf(SOURCE_PREFIX + firstKey + index),
      };
    });
    return {
      from,
      to: [to, ReservedPort.controller],
      frame: isReversed ? frame.reverse() : frame,
      ...pace,
    };
  }

  private addressOf(tenant: number): number {
    return (0x0200 + this.pipeline.tenants.indexOf(tenant)) * 2 ** 32 + this.number;
  }
}

/** For each of a stream's keys, its frames in the order of sending. */
export function lookupsByKey(trial: Trial, keyCount: number): Lookup[][] {
  const byKey = Array.from({ length: keyCount }, (): Lookup[] => []);
  for (const fate of trial.frames())
    byKey[keyIndexOf(fate.data)]?.push(...lookupsOf(trial, [fate]));
  return byKey;
}
