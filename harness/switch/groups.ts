// "Group Table" and "Group Table Modification Messages".
import { createHash } from 'node:crypto';
import type { FieldName } from '../openflow/fields.js';
import { ReservedGroup, ReservedPort } from '../openflow/reserved.js';
import type { Bucket, GroupDescription, GroupStats } from '../openflow/v13/groups.js';
import type { MessageOf } from '../openflow/v13/messages.js';
import { type Counter, type CounterParts, durationOf } from './counter.js';
import { asActionSet, compileActions, groupsOf, takeSteps } from './flows/actions.js';
import type { TableHost } from './flows/flow-tables.js';
import type { Flow } from './flows/flow.js';
import type { ActionTarget } from './flows/step.js';
import type { Packet, Step } from './frames/packet.js';
import { refuse } from './refusal.js';

export const MAX_GROUPS = 1024;
const MAX_BUCKETS = 64;
/** Keeps a group's description within one reply. */
const MAX_ACTIONS_IN_GROUP = 1024;

/** A select group sends all frames that agree in these to one bucket. */
// prettier-ignore
const hashedFields: readonly FieldName[] = [
  'ethSrc', 'ethDst', 'ethType', 'vlanVid', 'ipv4Src', 'ipv4Dst', 'ipv6Src', 'ipv6Dst', 'ipProto',
  'tcpSrc', 'tcpDst', 'udpSrc', 'udpDst', 'sctpSrc', 'sctpDst',
];

interface ActionBucket extends Bucket {
  steps: Step[];
  counter: Counter;
}

interface Group {
  settings: GroupDescription;
  buckets: ActionBucket[];
  readonly flows: Set<Flow>;
  readonly counter: Counter;
  readonly addedAtMs: number;
}

function chainedFrom(buckets: readonly ActionBucket[]): number[] {
  return buckets.flatMap(({ steps }) => groupsOf(steps));
}

function chooseByWeight(buckets: ActionBucket[], groupId: number, packet: Packet): ActionBucket[] {
  const key = [groupId, ...hashedFields.map((field) => packet.read(field))].join();
  const share = createHash('sha1').update(key).digest().readUInt32BE() / 2 ** 32;
  let left = share * buckets.reduce((sum, { weight }) => sum + weight, 0);
  const chosen = buckets.find(({ weight }) => (left -= weight) < 0);
  return chosen ? [chosen] : [];
}

export class GroupTable {
  private readonly groups = new Map<number, Group>();

  constructor(private readonly datapath: TableHost<CounterParts> & ActionTarget) {}

  has(groupId: number): boolean {
    return this.groups.has(groupId);
  }

  get(groupId: number): Group | undefined {
    return this.groups.get(groupId);
  }

  change({ command, groupId, groupType, buckets }: MessageOf<'groupMod'>): void {
    if (typeof command === 'number') refuse('OFPGMFC_BAD_COMMAND');
    if (groupId > ReservedGroup.max && !(command === 'delete' && groupId === ReservedGroup.all))
      refuse('OFPGMFC_INVALID_GROUP');
    if (command === 'delete') this.delete(groupId);
    else this.set(command, { groupId, groupType, buckets });
  }

  run(groupId: number, packet: Packet): void {
    const group = this.groups.get(groupId);
    if (!group) return;
    group.counter.add(packet.data.length, packet.atMs);
    for (const { steps, counter } of this.bucketsFor(group, packet)) {
      const copy = packet.copy();
      if (!copy) return;
      counter.add(packet.data.length, packet.atMs);
      takeSteps(steps, copy);
    }
  }

  descriptions(): GroupDescription[] {
    return [...this.groups.values()].map(({ settings }) => settings);
  }

  statistics(groupId: number): GroupStats[] {
    const nowMs = this.datapath.nowMs();
    const chains = [...this.groups.values()].map(({ buckets }) => new Set(chainedFrom(buckets)));
    return this.named(groupId).map(({ settings, flows, counter, addedAtMs, buckets }) => ({
      groupId: settings.groupId,
      refCount: flows.size + chains.filter((chain) => chain.has(settings.groupId)).length,
      ...counter.read(nowMs),
      ...durationOf(addedAtMs, nowMs),
      buckets: buckets.map((bucket) => bucket.counter.read(nowMs)),
    }));
  }

  private named(groupId: number): Group[] {
    const group = this.groups.get(groupId);
    return groupId === ReservedGroup.all ? [...this.groups.values()] : group ? [group] : [];
  }

  private set(command: 'add' | 'modify', settings: GroupDescription): void {
    const { groupId } = settings;
    const existing = this.groups.get(groupId);
    if (command === 'add' && existing) refuse('OFPGMFC_GROUP_EXISTS');
    if (command === 'modify' && !existing) refuse('OFPGMFC_UNKNOWN_GROUP');
    const buckets = this.compileBuckets(settings);
    // No group can lead to one that does not exist yet.
    if (existing && this.leadsTo(buckets, groupId)) refuse('OFPGMFC_LOOP');
    if (!existing && this.groups.size >= MAX_GROUPS) refuse('OFPGMFC_OUT_OF_GROUPS');
    this.groups.set(groupId, {
      settings,
      buckets,
      flows: existing?.flows ?? new Set(),
      counter: existing?.counter ?? this.datapath.parts.newCounter(),
      addedAtMs: existing?.addedAtMs ?? this.datapath.nowMs(),
    });
  }

  private compileBuckets({ groupType, buckets }: GroupDescription): ActionBucket[] {
    const { datapath } = this;
    if (typeof groupType === 'number') refuse('OFPGMFC_BAD_TYPE');
    if (groupType === 'indirect' && buckets.length !== 1) refuse('OFPGMFC_INVALID_GROUP');
    const actionCount = buckets.reduce((sum, { actions }) => sum + actions.length, 0);
    if (buckets.length > MAX_BUCKETS || actionCount > MAX_ACTIONS_IN_GROUP)
      refuse('OFPGMFC_OUT_OF_BUCKETS');
    return buckets.map((bucket) => {
      const { watchPort, watchGroup, actions } = bucket;
      const isWatchable =
        (watchPort === ReservedPort.any || datapath.ports.has(watchPort)) &&
        (watchGroup === ReservedGroup.any || watchGroup <= ReservedGroup.max);
      if (groupType === 'fastFailover' && !isWatchable) refuse('OFPGMFC_BAD_WATCH');
      const steps = asActionSet(compileActions(actions, { datapath }));
      return { ...bucket, steps, counter: datapath.parts.newCounter() };
    });
  }

  private leadsTo(buckets: readonly ActionBucket[], groupId: number): boolean {
    const reached = new Set(chainedFrom(buckets));
    for (const id of reached)
      for (const next of chainedFrom(this.groups.get(id)?.buckets ?? [])) reached.add(next);
    return reached.has(groupId);
  }

  private delete(groupId: number): void {
    const chained = [...this.groups.values()].flatMap(({ buckets }) => chainedFrom(buckets));
    if (chained.includes(groupId)) refuse('OFPGMFC_CHAINED_GROUP');
    for (const { settings, flows } of this.named(groupId)) {
      for (const flow of [...flows]) this.datapath.flows.remove(flow, 'groupDelete');
      this.groups.delete(settings.groupId);
    }
  }

  private bucketsFor({ settings, buckets }: Group, packet: Packet): ActionBucket[] {
    if (settings.groupType === 'select') return chooseByWeight(buckets, settings.groupId, packet);
    if (settings.groupType !== 'fastFailover') return buckets;
    const live = buckets.find((bucket) => this.isLive(bucket, new Set([settings.groupId])));
    return live ? [live] : [];
  }

  /** A bucket is live if its watched port is, or any bucket of its watched group. */
  private isLive({ watchPort, watchGroup }: Bucket, visited: Set<number>): boolean {
    if (watchPort === ReservedPort.any && watchGroup === ReservedGroup.any) return true;
    if (this.datapath.ports.get(watchPort)?.isLive) return true;
    const watched = visited.has(watchGroup) ? undefined : this.groups.get(watchGroup);
    visited.add(watchGroup);
    if (watched?.settings.groupType !== 'fastFailover') return (watched?.buckets.length ?? 0) > 0;
    return watched.buckets.some((bucket) => this.isLive(bucket, visited));
  }
}
