import {
  counter32,
  counter64,
  type Layout,
  list,
  pad,
  remainingBytes,
  struct,
  text,
  u16,
  u32,
  type ValueOf,
} from '../layout.js';
import { variants, type Variants } from '../variants.js';
import { flowQuery, flowStats, tableFeatures, tableStats } from './flows.js';
import { groupDescription, groupFeatures, groupStats } from './groups.js';
import { meterConfig, meterFeatures, meterStats } from './meters.js';
import { portDescription, portStats, queueStats } from './ports.js';

const MORE_FOLLOWS = 1;

export function multipart<Body>(
  kinds: Variants<Body>,
  padBytes = 4,
): Layout<{ more: boolean; body: Body }> {
  const header = struct({ code: u16, flags: u16, _pad: pad(padBytes) });
  return {
    read(reader): { more: boolean; body: Body } {
      const { code, flags } = header.read(reader);
      return { more: (flags & MORE_FOLLOWS) !== 0, body: kinds.readBody(reader, code) };
    },
    write(writer, { more, body }): void {
      header.write(writer, { code: kinds.codeOf(body), flags: more ? MORE_FOLLOWS : 0 });
      kinds.writeBody(writer, body);
    },
  };
}

const empty = struct({});
const oneMeter = struct({ meterId: u32, _pad: pad(4) });
export const experimenter = struct({ experimenter: u32, subtype: u32, data: remainingBytes });

export function entries<T>(entry: Layout<T>): Layout<{ entries: T[] }> {
  return struct({ entries: list(entry) });
}

export const multipartRequest = multipart(
  variants({
    description: [0, empty],
    flowStats: [1, flowQuery],
    aggregateStats: [2, flowQuery],
    tableStats: [3, empty],
    portStats: [4, struct({ portNo: u32, _pad: pad(4) })],
    queueStats: [5, struct({ portNo: u32, queueId: u32 })],
    groupStats: [6, struct({ groupId: u32, _pad: pad(4) })],
    groupDescription: [7, empty],
    groupFeatures: [8, empty],
    meterStats: [9, oneMeter],
    meterConfig: [10, oneMeter],
    meterFeatures: [11, empty],
    tableFeatures: [12, entries(tableFeatures)],
    portDescription: [13, empty],
    experimenter: [0xffff, experimenter],
  }),
);

export const description = struct({
  manufacturer: text(256),
  hardware: text(256),
  software: text(256),
  serialNumber: text(32),
  datapath: text(256),
});

export const aggregateStats = struct({
  packetCount: counter64,
  byteCount: counter64,
  flowCount: counter32,
  _pad: pad(4),
});

export const multipartReply = multipart(
  variants({
    description: [0, description],
    flowStats: [1, entries(flowStats)],
    aggregateStats: [2, aggregateStats],
    tableStats: [3, entries(tableStats)],
    portStats: [4, entries(portStats)],
    queueStats: [5, entries(queueStats)],
    groupStats: [6, entries(groupStats)],
    groupDescription: [7, entries(groupDescription)],
    groupFeatures: [8, groupFeatures],
    meterStats: [9, entries(meterStats)],
    meterConfig: [10, entries(meterConfig)],
    meterFeatures: [11, meterFeatures],
    tableFeatures: [12, entries(tableFeatures)],
    portDescription: [13, entries(portDescription)],
    experimenter: [0xffff, experimenter],
  }),
);

export type Query = ValueOf<typeof multipartRequest>['body'];
export type Answer = ValueOf<typeof multipartReply>['body'];
export type AnswerTo<Type extends Query['type']> = Extract<Answer, { type: Type }>;
