// The structures of "Rate Limiter Proposal" (Jean Tourrilhes, HP Labs), field for field.
import {
  counter32,
  counter64,
  flags,
  named,
  pad,
  struct,
  u16,
  u32,
  type ValueOf,
} from '../layout.js';

export const ReservedLimiter = {
  /** OFPL_MAX */
  max: 0xffff0000,
  /** OFPL_DEFAULT_RULE, which meets the frames that match no flow. It can only be modified. */
  defaultRule: 0xfffffffe,
} as const;

/** `enum ofp_limiter_capabilities`, lowest bit first. A limiter's flags are the same bits. */
export const limiterFlagNames = ['kbps', 'pktps', 'drop', 'mark', 'burst', 'stats'] as const;
export const limiterFlags = flags(u32, limiterFlagNames);

/** Each value counts only where its flag is set. */
const settings = {
  limiterId: u32,
  flags: limiterFlags,
  dropRate: u32,
  markRate: u32,
  burstSize: u32,
};

/** `struct ofp_limiter_mod` after its header. The commands are those of a flow, `OFPFC_*`. */
export const limiterMod = struct({
  ...settings,
  command: named(u16, ['add', 'modify', 'modifyStrict', 'delete', 'deleteStrict']),
  _pad: pad(2),
});

export const LIMIT_ACTION_BYTES = 8;

/** `struct ofp_action_limit` */
export const actionLimit = struct({ type: u16, length: u16, limiterId: u32 });

/** `struct ofp_limiter_stats` */
export const limiterStats = struct({
  ...settings,
  flowCount: counter32,
  packetCount: counter64,
  byteCount: counter64,
  packetDrop: counter64,
  byteDrop: counter64,
  packetMark: counter64,
  byteMark: counter64,
});

export type LimiterFlag = (typeof limiterFlagNames)[number];
export type LimiterMod = ValueOf<typeof limiterMod>;
export type LimiterSettings = Omit<LimiterMod, 'command'>;
export type LimiterStats = ValueOf<typeof limiterStats>;
