// Cookies tell the harness's flows from everyone else's.
import { flowMessage } from '../openflow/rules.js';
import type { Message } from '../openflow/v13/messages.js';

/** The upper half of a cookie says whose flow it is. */
export const CASE_COOKIE = 0x73777063n << 32n;
export const RIG_COOKIE = 0x73777072n << 32n;
export const OWNER_MASK = 0xffffffffn << 32n;

export function deletionOfFlows(table: number, ownerCookie: bigint): Message {
  return { ...flowMessage({ table, cookie: ownerCookie }, 'delete'), cookieMask: OWNER_MASK };
}

/** The tables in which the message's `learn` actions put flows. */
export function tablesTaughtBy(message: Message): number[] {
  if (message.type !== 'flowMod') return [];
  return message.instructions
    .flatMap((instruction) => ('actions' in instruction ? instruction.actions : []))
    .flatMap((action) => (action.type === 'learn' ? [action.tableId] : []));
}
