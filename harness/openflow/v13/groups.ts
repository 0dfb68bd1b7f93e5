import {
  counter32,
  counter64,
  list,
  named,
  ownLength,
  pad,
  sized,
  struct,
  u16,
  u32,
  u8,
  type ValueOf,
} from '../layout.js';
import { action } from './actions.js';

const bucket = sized(
  struct({
    _length: ownLength,
    weight: u16,
    watchPort: u32,
    watchGroup: u32,
    _pad: pad(4),
    actions: list(action),
  }),
  0,
  'OFPGMFC_BAD_BUCKET',
);

const settings = {
  groupType: named(u8, ['all', 'select', 'indirect', 'fastFailover']),
  _pad: pad(1),
  groupId: u32,
  buckets: list(bucket),
};

export const groupMod = struct({ command: named(u16, ['add', 'modify', 'delete']), ...settings });

export const groupDescription = sized(struct({ _length: ownLength, ...settings }), 0);

export const groupStats = sized(
  struct({
    _length: ownLength,
    _pad: pad(2),
    groupId: u32,
    refCount: counter32,
    _pad2: pad(4),
    packetCount: counter64,
    byteCount: counter64,
    durationSec: counter32,
    durationNsec: counter32,
    buckets: list(struct({ packetCount: counter64, byteCount: counter64 })),
  }),
  0,
);

const perGroupType = struct({ all: u32, select: u32, indirect: u32, fastFailover: u32 });

export const groupFeatures = struct({
  groupTypes: u32,
  capabilities: u32,
  maxGroups: perGroupType,
  actions: perGroupType,
});

export type Bucket = ValueOf<typeof bucket>;
export type GroupDescription = ValueOf<typeof groupDescription>;
export type GroupStats = ValueOf<typeof groupStats>;
