// The whole switch but for its sockets, with a clock that moves only when told to.
import { Duplex } from 'node:stream';
import { decodeMessage, encodeMessage } from '../../harness/openflow/codec.js';
import { errorName } from '../../harness/openflow/errors.js';
import { encodeHello } from '../../harness/openflow/hello.js';
import { ReservedGroup, ReservedPort } from '../../harness/openflow/reserved.js';
import { flowMessage, type FlowSpec, flowStatsQuery } from '../../harness/openflow/rules.js';
import type { Bucket } from '../../harness/openflow/v13/groups.js';
import type { Message, MessageOf } from '../../harness/openflow/v13/messages.js';
import type { AnswerTo, Query } from '../../harness/openflow/v13/multipart.js';
import { type FrameSpec, FrameTemplate } from '../../harness/packet/frame.js';
import { partsWith } from '../../harness/switch/catalogue.js';
import { Connection } from '../../harness/switch/control/connection.js';
import { Controllers } from '../../harness/switch/control/controllers.js';
import type { Switch } from '../../harness/switch/control/requests.js';
import { Datapath } from '../../harness/switch/datapath.js';

export function frameOf(spec: FrameSpec = {}) {
  return new FrameTemplate(spec).stamp({ nonce: 1, stream: 0, sequence: 0 });
}

export function groupMessage(
  groupId: number,
  groupType: MessageOf<'groupMod'>['groupType'],
  buckets: Partial<Bucket>[],
  command: MessageOf<'groupMod'>['command'] = 'add',
): Message {
  const plain = { weight: 0, watchPort: ReservedPort.any, watchGroup: ReservedGroup.any };
  const whole = buckets.map((bucket) => ({ ...plain, actions: [], ...bucket }));
  return { type: 'groupMod', command, groupId, groupType, buckets: whole };
}

function connect(owner: Switch, hello: Buffer) {
  const inbox: ReturnType<typeof decodeMessage>[] = [];
  const socket = new Duplex({
    read: () => undefined,
    write(bytes, _, done) {
      inbox.push(decodeMessage(bytes));
      done();
    },
  });
  new Connection(socket, owner);
  /** Everything that has come since the last look. */
  const heard = () => inbox.splice(0).map(({ message }) => message);
  const sendBytes = (bytes: Buffer) => void socket.emit('data', bytes);
  const send = (message: Message) => {
    sendBytes(encodeMessage(message, 7));
    return heard();
  };
  const attempt = (message: Message) => {
    const error = send(message).find((reply) => reply.type === 'error');
    return error && errorName(error);
  };
  sendBytes(hello);
  const greeting = heard();
  return { socket, inbox, greeting, heard, sendBytes, send, attempt };
}

export function openDesk(quirks: string[] = []) {
  let nowMs = 0;
  const sent: { port: number; data: Buffer }[] = [];
  const controllers = new Controllers();
  const datapath = new Datapath({
    id: 1n,
    software: 'test',
    parts: partsWith(quirks),
    attachments: [1, 2, 3, 4].map((port) => ({
      portNo: port,
      name: `port${port}`,
      hwAddr: `02:00:00:00:00:0${port}`,
      send: (frame) => sent.push({ port, data: Buffer.from(frame) }) > 0,
    })),
    nowMs: () => nowMs,
    announce: (message) => controllers.announce(message),
  });
  const another = (hello = encodeHello([4])) => connect({ datapath, controllers }, hello);
  const first = another();
  const apply = (...messages: Message[]) => {
    const refusal = messages.map(first.attempt).find(Boolean);
    if (refusal) throw new Error(refusal);
  };
  const query = <Q extends Query>(body: Q) => {
    const replies = first.send({ type: 'multipartRequest', more: false, body });
    const parts = replies.flatMap((one) => (one.type === 'multipartReply' ? [one.body] : []));
    const entries = parts.flatMap((part): unknown[] => ('entries' in part ? part.entries : []));
    return { ...parts[0], entries } as AnswerTo<Q['type']>;
  };
  /** Gives what came out. */
  const inject = (frame: FrameSpec | Buffer = {}, port = 1) => {
    datapath.receive(port, Buffer.isBuffer(frame) ? frame : frameOf(frame));
    return sent.splice(0);
  };
  return {
    ...first,
    datapath,
    another,
    apply,
    query,
    inject,
    sent,
    add: (...flows: FlowSpec[]) => apply(...flows.map((flow) => flowMessage(flow))),
    flows: () => query(flowStatsQuery()).entries,
    portsOf: (frame?: FrameSpec | Buffer, from?: number) =>
      inject(frame, from).map(({ port }) => port),
    wait(ms: number) {
      nowMs += ms;
      datapath.flows.removeExpired();
    },
  };
}

export type Desk = ReturnType<typeof openDesk>;
