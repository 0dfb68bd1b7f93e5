// A desk with an OpenFlow 1.0 controller that knows the limiter extension.
import { encodeMessage } from '../../harness/openflow/codec.js';
import { errorName } from '../../harness/openflow/errors.js';
import { encodeHello } from '../../harness/openflow/hello.js';
import { LimiterFraming, type LimiterQuery } from '../../harness/openflow/limiters/framing.js';
import { limiterDeletion, limiterSettings } from '../../harness/openflow/limiters/rules.js';
import { type LimiterMod, ReservedLimiter } from '../../harness/openflow/limiters/structures.js';
import { ReservedPort } from '../../harness/openflow/reserved.js';
import {
  type BandSpec,
  drop,
  flowMessage,
  type FlowSpec,
  outputTo,
  remark,
  toController,
} from '../../harness/openflow/rules.js';
import type { Message } from '../../harness/openflow/v13/messages.js';
import { OPENFLOW_10 } from '../../harness/openflow/versions.js';
import { limitedFlow } from '../../harness/pipelines/policer.js';
import { openDesk } from './desk.js';

export const framing = new LimiterFraming();

export function addition(id: number, ...bands: BandSpec[]): LimiterMod {
  return { command: 'add', ...limiterSettings(id, { bands }) };
}

export function openLimiterDesk(quirks: string[] = []) {
  const desk = openDesk(quirks);
  const old = desk.another(encodeHello([OPENFLOW_10]));
  const send = (message: Message) => {
    old.sendBytes(encodeMessage(message, 7, OPENFLOW_10));
    return old.heard();
  };
  const attempt = (message: Message) => {
    const error = send(message).find((reply) => reply.type === 'error');
    return error && errorName(error, OPENFLOW_10);
  };
  const ask = (query: LimiterQuery) => {
    const [reply] = send({ type: 'multipartRequest', more: false, body: framing.query(query) });
    return reply.type === 'multipartReply' && reply.body.type === 'experimenter'
      ? reply.body
      : undefined;
  };
  return {
    desk,
    attempt,
    ask,
    packetIns: () => old.heard().filter(({ type }) => type === 'packetIn').length,
    change: (request: LimiterMod) => attempt(framing.mod(request)),
    addFlow: (ids: number[], flow: FlowSpec) =>
      attempt(flowMessage(limitedFlow(framing, ids, flow))),
    stats(limiterId: number) {
      const body = ask({ type: 'stats', limiterId });
      return body && framing.readStats(body)?.[0];
    },
    /** The DSCP with which each of so many frames leaves, all sent in one instant. */
    flood: (count: number, dscp = 20, from = 1) =>
      Array.from({ length: count }, () => desk.inject({ dscp }, from)[0]?.data[15] >> 2 || null),
  };
}

/** All that the switch says and sends while its limiters and queues are put to work. */
export function limitersOf(quirks: string[]) {
  const { desk, ask, change, addFlow, stats, flood, packetIns } = openLimiterDesk(quirks);
  const { defaultRule } = ReservedLimiter;
  const slow = drop({ pktps: 9, burst: 3 });
  const seen: unknown[] = [ask({ type: 'capabilities' })];
  seen.push(
    change({ ...addition(1, drop({ pktps: 9 })), markRate: 2 }),
    change(addition(2, remark({ pktps: 9, burst: 5, precLevel: 1 }))),
    change(addition(3, slow, remark({ pktps: 900, burst: 3, precLevel: 1 }))),
    change(addition(0x10001, slow)),
    change({ ...addition(defaultRule, slow), command: 'modify' }),
    addFlow([1, 2], {
      match: { inPort: 1 },
      actions: [{ type: 'setQueue', queueId: 3 }, outputTo(4)],
    }),
    addFlow([1], { match: { inPort: 2 }, actions: [toController()] }),
    addFlow([3, 1], { match: { inPort: 4 }, actions: [outputTo(1)] }),
  );
  for (const from of [1, 2, 3, 4]) {
    seen.push(flood(12, 20, from), packetIns());
    desk.wait(20);
    seen.push(flood(3, 20, from));
    desk.wait(2000);
  }
  for (const queueId of [0, 3])
    seen.push(desk.query({ type: 'queueStats', portNo: ReservedPort.any, queueId }));
  seen.push(stats(1), stats(2), change(addition(0, slow)), stats(0));
  seen.push(change(limiterDeletion(1)), stats(1), change(limiterDeletion(defaultRule)));
  return seen;
}
