import {
  converted,
  counter32,
  counter64,
  type Layout,
  named,
  ownLength,
  pad,
  sized,
  struct,
  text,
  u16,
  u32,
  u64,
  u8,
} from '../layout.js';
import { ALL_TABLES, ReservedGroup } from '../reserved.js';
import type { FlowMod, FlowQuery, FlowStats, TableStats } from '../v13/flows.js';
import type { MessageOf } from '../v13/messages.js';
import { instructions, withTransport } from './actions.js';
import { fewerFlags, implied, lacks, portNumber, unreported } from './gaps.js';
import { ALL_WILDCARDS, match } from './match.js';

/** `OFPFF_EMERG`, which later versions dropped. It stands among a flow's flags as this number. */
export const EMERGENCY_FLAG = 4;

const filters = {
  cookieMask: implied(0n, 'cookie mask'),
  outGroup: implied<number>(ReservedGroup.any, 'groups'),
};

/** The switch chooses a flow's table. Table 0 stands for its choice. */
const chosenTable: Layout<number> = {
  read: () => 0,
  write(_, tableId): void {
    if (tableId !== 0 && tableId !== ALL_TABLES) lacks(`way to name flow table ${tableId}`);
  },
};

export const flowMod = converted<FlowMod, FlowMod>(
  withTransport<FlowMod>(
    struct({
      tableId: chosenTable,
      ...filters,
      match,
      cookie: u64,
      command: named(u16, ['add', 'modify', 'modifyStrict', 'delete', 'deleteStrict']),
      idleTimeout: u16,
      hardTimeout: u16,
      priority: u16,
      bufferId: u32,
      outPort: portNumber,
      flags: fewerFlags(u16, ['sendFlowRemoved', 'checkOverlap']),
      instructions,
    }),
  ),
  (request) => request,
  // An add always resets the counters.
  (request) =>
    request.command === 'add'
      ? { ...request, flags: request.flags.filter((flag) => flag !== 'resetCounts') }
      : request,
);

export const flowRemoved = struct({
  match,
  cookie: u64,
  priority: u16,
  reason: converted<MessageOf<'flowRemoved'>['reason'], MessageOf<'flowRemoved'>['reason']>(
    named(u8, ['idleTimeout', 'hardTimeout', 'delete']),
    (reason) => reason,
    (reason) => (reason === 'groupDelete' ? lacks('groups') : reason),
  ),
  _pad: pad(1),
  durationSec: counter32,
  durationNsec: counter32,
  idleTimeout: u16,
  _pad2: pad(2),
  packetCount: counter64,
  byteCount: counter64,
  tableId: unreported(() => 0),
  hardTimeout: unreported(() => 0),
});

export const flowQuery: Layout<FlowQuery> = struct({
  cookie: unreported(() => 0n),
  ...filters,
  match,
  tableId: u8,
  _pad: pad(1),
  outPort: portNumber,
});

export const flowStats = withTransport<FlowStats>(
  sized(
    struct({
      _length: ownLength,
      tableId: u8,
      _pad: pad(1),
      match,
      durationSec: counter32,
      durationNsec: counter32,
      priority: u16,
      idleTimeout: u16,
      hardTimeout: u16,
      _pad2: pad(6),
      cookie: u64,
      packetCount: counter64,
      byteCount: counter64,
      flags: unreported((): FlowStats['flags'] => []),
      instructions,
    }),
    0,
  ),
);

export const tableStats = converted<Required<TableStats>, TableStats>(
  struct({
    tableId: u8,
    _pad: pad(3),
    name: text(32),
    wildcards: u32,
    maxEntries: u32,
    activeCount: counter32,
    lookupCount: counter64,
    matchedCount: counter64,
  }),
  (table) => table,
  (table) => ({ name: '', wildcards: ALL_WILDCARDS, maxEntries: 0, ...table }),
);
