import {
  aligned,
  counter32,
  counter64,
  flags,
  type Layout,
  list,
  named,
  ownLength,
  pad,
  remainingBytes,
  sized,
  struct,
  text,
  u16,
  u32,
  u64,
  u8,
  type ValueOf,
} from '../layout.js';
import { instruction } from './actions.js';
import { match } from './oxm.js';

const flowFlags = flags(u16, [
  'sendFlowRemoved',
  'checkOverlap',
  'resetCounts',
  'noPacketCounts',
  'noByteCounts',
]);

export const flowMod = struct({
  cookie: u64,
  cookieMask: u64,
  tableId: u8,
  command: named(u8, ['add', 'modify', 'modifyStrict', 'delete', 'deleteStrict']),
  idleTimeout: u16,
  hardTimeout: u16,
  priority: u16,
  bufferId: u32,
  outPort: u32,
  outGroup: u32,
  flags: flowFlags,
  _pad: pad(2),
  match,
  instructions: list(instruction),
});

export const flowRemoved = struct({
  cookie: u64,
  priority: u16,
  reason: named(u8, ['idleTimeout', 'hardTimeout', 'delete', 'groupDelete']),
  tableId: u8,
  durationSec: counter32,
  durationNsec: counter32,
  idleTimeout: u16,
  hardTimeout: u16,
  packetCount: counter64,
  byteCount: counter64,
  match,
});

export const flowQuery = struct({
  tableId: u8,
  _pad: pad(3),
  outPort: u32,
  outGroup: u32,
  _pad2: pad(4),
  cookie: u64,
  cookieMask: u64,
  match,
});

export const flowStats = sized(
  struct({
    _length: ownLength,
    tableId: u8,
    _pad: pad(1),
    durationSec: counter32,
    durationNsec: counter32,
    priority: u16,
    idleTimeout: u16,
    hardTimeout: u16,
    flags: flowFlags,
    _pad2: pad(4),
    cookie: u64,
    packetCount: counter64,
    byteCount: counter64,
    match,
    instructions: list(instruction),
  }),
  0,
);

export interface TableStats {
  tableId: number;
  activeCount: number | undefined;
  lookupCount: bigint | undefined;
  matchedCount: bigint | undefined;
  // Only OpenFlow 1.0 has these here.
  name?: string;
  wildcards?: number;
  maxEntries?: number;
}

export const tableStats: Layout<TableStats> = struct({
  tableId: u8,
  _pad: pad(3),
  activeCount: counter32,
  lookupCount: counter64,
  matchedCount: counter64,
});

const tableProperty = aligned(
  sized(struct({ property: u16, _length: ownLength, data: remainingBytes }), 2, 'OFPTFFC_BAD_LEN'),
);

export const tableFeatures = sized(
  struct({
    _length: ownLength,
    tableId: u8,
    _pad: pad(5),
    name: text(32),
    metadataMatch: u64,
    metadataWrite: u64,
    config: u32,
    maxEntries: u32,
    properties: list(tableProperty),
  }),
  0,
  'OFPTFFC_BAD_LEN',
);

export type FlowMod = ValueOf<typeof flowMod>;
export type FlowQuery = ValueOf<typeof flowQuery>;
export type FlowStats = ValueOf<typeof flowStats>;
export type TableFeatures = ValueOf<typeof tableFeatures>;
