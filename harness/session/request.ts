import { plainText } from '../report/terminal.js';
import type { Topology } from '../testbed/topology.js';
import type { Holder, LockRequest } from './lock.js';

/** Who wants the testbed, and on what options. */
export interface SessionRequest {
  topology: Topology;
  holder: Holder;
  request: { wait?: boolean; takeOver?: boolean };
}

export function tellUser(remarks: readonly string[]): void {
  for (const remark of remarks) console.log(plainText(remark));
}

export function lockRequestOf(
  { holder, request }: SessionRequest,
  interrupt: AbortSignal,
): LockRequest {
  const ifTaken = request.wait
    ? { wait: (text: string): void => tellUser([text]) }
    : { advice: 'Add --wait to start when it is free.' };
  return { holder, interrupt, ifTaken };
}
