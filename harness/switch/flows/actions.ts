// Checks actions, and turns each into a step that a packet can take.
import type { MatchField } from '../../openflow/match.js';
import { isNiciraAction } from '../../openflow/nicira/actions.js';
import { ReservedPort } from '../../openflow/reserved.js';
import { type Action, action as actionLayout } from '../../openflow/v13/actions.js';
import { isVlanType } from '../frames/layers.js';
import type { Packet, Step } from '../frames/packet.js';
import { settableFields } from '../frames/places.js';
import { QUEUE_IDS } from '../queues.js';
import { isExperimenter, refuse } from '../refusal.js';
import { allBitsOf, ensuresField } from './criteria.js';
import { compileNicira } from './nicira-actions.js';
import { type ActionScope, type ActionTarget, goingOn } from './step.js';

/** The order in which an action set runs. Only `sample` is left out, and so comes first. */
export const actionOrder: readonly Action['type'][] = [
  'popVlan',
  'pushVlan',
  'decNwTtl',
  'setNwTtl',
  'setField',
  'load',
  'move',
  'learn',
  'setQueue',
  'resubmit',
  'group',
  'output',
];

/** The `OFPAT_` numbers of those that are OpenFlow's own. */
export const actionCodes: readonly number[] = [0, 17, 18, 21, 22, 23, 24, 25];

const MAX_ACTIONS = 128;
const { inPort, flood, all, controller, table } = ReservedPort;
const reservedOutputs: readonly number[] = [inPort, flood, all, controller];

function output(port: number, { datapath, isPacketOut }: ActionScope): Step['take'] {
  const isKnown = datapath.ports.has(port) || reservedOutputs.includes(port);
  const isToTable = port === table && isPacketOut && datapath.parts.hasOutputToTable;
  if (!isKnown && !isToTable) refuse('OFPBAC_BAD_OUT_PORT');
  return goingOn((packet) => datapath.takeOutput(packet, port));
}

function setField(
  entry: MatchField,
  { criteria, datapath }: ActionScope,
  isTagged: boolean,
): Step['take'] {
  if (entry.field === 'unknown' || !settableFields.includes(entry.field))
    refuse('OFPBAC_BAD_SET_TYPE');
  const { field, value, mask } = entry;
  if (mask !== undefined || value > allBitsOf(field)) refuse('OFPBAC_BAD_SET_ARGUMENT');
  if (criteria && !ensuresField(criteria, field) && !(field === 'vlanPcp' && isTagged))
    refuse('OFPBAC_MATCH_INCONSISTENT');
  return goingOn((packet) => datapath.parts.setField(packet, field, value));
}

function decrementTtl(packet: Packet, datapath: ActionTarget): 'drop' | undefined {
  const ttl = packet.read('nwTtl');
  if (ttl !== undefined && ttl <= 1n) {
    datapath.sendToController(packet, 'invalidTtl');
    return 'drop';
  }
  if (ttl !== undefined) packet.write('nwTtl', ttl - 1n);
  return undefined;
}

function compile(action: Action, scope: ActionScope, isTagged: boolean): Step['take'] {
  const { datapath } = scope;
  if (isNiciraAction(action)) return compileNicira(action, scope);
  switch (action.type) {
    case 'output':
      return output(action.port, scope);
    case 'group':
      if (!datapath.groups.has(action.groupId)) refuse('OFPBAC_BAD_OUT_GROUP');
      return goingOn((packet) => datapath.groups.run(action.groupId, packet));
    case 'setField':
      return setField(action.field, scope, isTagged);
    case 'pushVlan':
      if (!isVlanType(action.ethType)) refuse('OFPBAC_BAD_ARGUMENT');
      return goingOn((packet) => packet.pushVlan(action.ethType));
    case 'popVlan':
      return goingOn((packet) => packet.popVlan());
    case 'setNwTtl':
      return goingOn((packet) => packet.write('nwTtl', BigInt(action.ttl)));
    case 'decNwTtl':
      return (packet) => decrementTtl(packet, datapath);
    case 'setQueue':
      if (!QUEUE_IDS.includes(action.queueId)) refuse('OFPBAC_BAD_QUEUE');
      return goingOn((packet) => (packet.queueId = action.queueId));
    default:
      return refuse(
        isExperimenter(actionLayout, action) ? 'OFPBAC_BAD_EXPERIMENTER' : 'OFPBAC_BAD_TYPE',
      );
  }
}

export function compileActions(actions: readonly Action[], scope: ActionScope): Step[] {
  if (actions.length > MAX_ACTIONS) refuse('OFPBAC_TOO_MANY');
  const isTagged = actions.some(({ type }) => type === 'pushVlan');
  return actions.map((action) => ({
    action,
    take: scope.compileOwn?.(action) ?? compile(action, scope, isTagged),
  }));
}

/** Tells whether the packet goes on. */
export function takeSteps(steps: readonly Step[], packet: Packet): boolean {
  return steps.every((step) => step.take(packet) !== 'drop');
}

export function groupsOf(steps: readonly Step[]): number[] {
  return steps.flatMap(({ action }) => (action.type === 'group' ? [action.groupId] : []));
}

function slotOf({ action }: Step): string {
  if (action.type === 'load' || action.type === 'move') return Object.values(action.to).join();
  return action.type === 'setField' ? action.field.field : action.type;
}

/** Steps as an action set runs them: the last of each kind, and no output beside a group. */
export function asActionSet(written: readonly Step[]): Step[] {
  const slots = new Map(written.map((step) => [slotOf(step), step]));
  if (slots.has('group')) slots.delete('output');
  const rank = ({ action }: Step): number => actionOrder.indexOf(action.type);
  return [...slots.values()].sort((a, b) => rank(a) - rank(b));
}
