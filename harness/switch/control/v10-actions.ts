// The actions that mean something else in OpenFlow 1.0, or that only it has.
import type { KnownField } from '../../openflow/match.js';
import { setterOf } from '../../openflow/v10/actions.js';
import type { ActionOf } from '../../openflow/v13/actions.js';
import { EthType } from '../../packet/headers.js';
import type { Datapath } from '../datapath.js';
import { type ActionScope, goingOn } from '../flows/step.js';
import type { Step } from '../frames/packet.js';
import { refuse } from '../refusal.js';

const LAST_STANDARD_ACTION = 11;
export const ACTION_BITS = (2 << LAST_STANDARD_ACTION) - 1;

/** It needs nothing of the match. It adds a missing VLAN tag, and passes over other missing fields. */
function setField({ parts }: Datapath, { field, value }: KnownField): Step['take'] {
  const { field: own = field, udpField } = setterOf(field) ?? {};
  return goingOn((packet) => {
    if (field.startsWith('vlan') && packet.layers.vlan === undefined) packet.pushVlan(EthType.vlan);
    if (!/^(vlan|eth)/.test(field) && packet.read('ipv4Src') === undefined) return;
    parts.setField(packet, udpField && packet.read(udpField) !== undefined ? udpField : own, value);
  });
}

function vendorAction(
  { extensions }: Datapath,
  { experimenter, data }: ActionOf<'experimenter'>,
): Step['take'] {
  const own = extensions.filter(({ vendorId }) => vendorId === experimenter);
  for (const extension of own) {
    const take = extension.action?.(data);
    if (take) return take;
  }
  return refuse(own.length > 0 ? 'OFPBAC_BAD_VENDOR_TYPE' : 'OFPBAC_BAD_VENDOR');
}

export function actionsOf10(datapath: Datapath): ActionScope['compileOwn'] {
  return (action) => {
    if (action.type === 'setField' && action.field.field !== 'unknown')
      return setField(datapath, action.field);
    if (action.type === 'experimenter') return vendorAction(datapath, action);
    // The codec leaves a standard action unread only if its value does not fit the field.
    if (action.type === 'unknown' && action.code <= LAST_STANDARD_ACTION)
      refuse('OFPBAC_BAD_ARGUMENT');
    return undefined;
  };
}
