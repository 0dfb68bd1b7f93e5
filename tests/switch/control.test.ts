import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { encodeMessage } from '../../harness/openflow/codec.js';
import { errorName } from '../../harness/openflow/errors.js';
import { encodeHello } from '../../harness/openflow/hello.js';
import type { Match } from '../../harness/openflow/match.js';
import { NO_BUFFER, ReservedMeter, ReservedPort } from '../../harness/openflow/reserved.js';
import {
  drop,
  flowMessage,
  flowStatsQuery,
  meterMessage,
  outputTo,
  remark,
  setField,
  toController,
} from '../../harness/openflow/rules.js';
import type { Action } from '../../harness/openflow/v13/actions.js';
import type { Message } from '../../harness/openflow/v13/messages.js';
import type { Query } from '../../harness/openflow/v13/multipart.js';
import { Controllers } from '../../harness/switch/control/controllers.js';
import { listenForControllers } from '../../harness/switch/control/transport.js';
import { actionCodes } from '../../harness/switch/flows/actions.js';
import { MAX_FLOWS } from '../../harness/switch/flows/flow-tables.js';
import { Packet } from '../../harness/switch/frames/packet.js';
import { matchableFields, settableFields } from '../../harness/switch/frames/places.js';
import { frameOf, groupMessage, openDesk } from './desk.js';

const matching = (...match: Match) => ({ ...flowMessage({}), match });
const doing = (...actions: Action[]) => flowMessage({ actions });
const asking = (body: Query): Message => ({ type: 'multipartRequest', more: false, body });
const packetOut = (actions: Action[], data = frameOf({ bytes: 64 })) =>
  ({
    type: 'packetOut',
    bufferId: NO_BUFFER,
    inPort: ReservedPort.controller,
    actions,
    data,
  }) as const;
const vendor = {
  type: 'experimenter',
  experimenter: 0x123456,
  subtype: 1,
  data: Buffer.alloc(0),
} as const;
const inPort = { field: 'inPort', value: 1n } as const;
const portDown: Message = {
  type: 'portMod',
  portNo: 2,
  hwAddr: '02:00:00:00:00:02',
  config: ['portDown'],
  mask: ['portDown'],
  advertise: 0,
};

const refusals: [string, Message][] = [
  ['OFPBRC_BAD_TYPE', { type: 'unknown', code: 99, data: Buffer.alloc(0) }],
  ['OFPBRC_BAD_TYPE', { type: 'barrierReply' }],
  ['OFPBRC_BAD_EXPERIMENTER', vendor],
  ['OFPBRC_BAD_MULTIPART', asking({ type: 'unknown', code: 99, data: Buffer.alloc(0) })],
  ['OFPBRC_BUFFER_UNKNOWN', { ...packetOut([]), bufferId: 3 }],
  ['OFPBRC_BAD_PORT', { ...packetOut([]), inPort: 9 }],
  ['OFPBRC_BAD_PACKET', packetOut([], Buffer.alloc(13))],
  ['OFPBMC_BAD_FIELD', flowMessage({ match: { ethType: 0x8847, mplsLabel: 1 } })],
  ['OFPBMC_BAD_PREREQ', flowMessage({ match: { ethType: 0x0800, ipProto: 17, tcpDst: 1 } })],
  ['OFPBMC_BAD_PREREQ', flowMessage({ match: { vlanVid: 0, vlanPcp: 1 } })],
  ['OFPBMC_DUP_FIELD', matching(inPort, inPort)],
  ['OFPBMC_BAD_MASK', matching({ ...inPort, mask: 1n })],
  ['OFPBMC_BAD_VALUE', matching({ field: 'vlanVid', value: 0x2000n })],
  ['OFPBMC_BAD_WILDCARDS', matching({ field: 'metadata', value: 3n, mask: 1n })],
  ['OFPBAC_BAD_TYPE', doing({ type: 'pushMpls', ethType: 0x8847 })],
  ['OFPBAC_BAD_EXPERIMENTER', doing(vendor)],
  ['OFPBAC_BAD_OUT_PORT', doing(outputTo(ReservedPort.table))],
  ['OFPBAC_BAD_OUT_PORT', doing(outputTo(5))],
  ['OFPBAC_BAD_OUT_GROUP', doing({ type: 'group', groupId: 8 })],
  ['OFPBAC_BAD_QUEUE', doing({ type: 'setQueue', queueId: 99 })],
  ['OFPBAC_BAD_ARGUMENT', doing({ type: 'pushVlan', ethType: 0x0800 })],
  ['OFPBAC_BAD_SET_TYPE', doing(setField('inPort', 2))],
  ['OFPBAC_MATCH_INCONSISTENT', doing(setField('ipDscp', 2))],
  ['OFPBAC_TOO_MANY', doing(...Array(129).fill(outputTo(1)))],
  ['OFPBIC_BAD_TABLE_ID', flowMessage({ table: 4, gotoTable: 4 })],
  ['OFPBIC_BAD_EXPERIMENTER', { ...flowMessage({}), instructions: [vendor] }],
  ['OFPFMFC_BAD_TABLE_ID', flowMessage({ table: 255 })],
  ['OFPFMFC_BAD_COMMAND', flowMessage({}, 9)],
  ['OFPFMFC_OVERLAP', flowMessage({ match: { ethType: 0x0800 }, flags: ['checkOverlap'] })],
  ['OFPGMFC_GROUP_EXISTS', groupMessage(1, 'all', [])],
  ['OFPGMFC_UNKNOWN_GROUP', groupMessage(2, 'all', [], 'modify')],
  ['OFPGMFC_BAD_WATCH', groupMessage(2, 'fastFailover', [{ watchPort: 9 }])],
  ['OFPMMFC_INVALID_METER', flowMessage({ meter: ReservedMeter.controller })],
  ['OFPMMFC_BAD_RATE', meterMessage(2, { bands: [drop({ kbps: 0 })] })],
  ['OFPPMFC_BAD_HW_ADDR', { ...portDown, portNo: 3 }],
  ['OFPSCFC_BAD_FLAGS', { type: 'setConfig', flags: 2, missSendLength: 0 }],
];

function furnishedDesk() {
  const desk = openDesk();
  desk.apply(groupMessage(1, 'select', [{ weight: 1, actions: [outputTo(2)] }]));
  desk.apply(meterMessage(1, { bands: [remark({ pktps: 1, precLevel: 1 })] }));
  desk.add({ match: { inPort: 1 }, meter: 1, actions: [{ type: 'group', groupId: 1 }] });
  return desk;
}

test.each(refusals)('%s is the answer to request %#, which changes nothing', (error, request) => {
  const desk = furnishedDesk();
  const before = desk.flows();

  expect(desk.attempt(request)).toBe(error);
  expect(desk.flows()).toEqual(before);
});

test('the advertised actions are those that are known', () => {
  const known = Array.from({ length: 32 }, (_, code) => code).filter((code) =>
    [4, 12].every(
      (bytes) =>
        !/BAD_(TYPE|QUEUE)/.test(
          openDesk().attempt(doing({ type: 'unknown', code, data: Buffer.alloc(bytes) })) ?? '',
        ),
    ),
  );

  expect(known).toEqual(actionCodes);
});

test('full tables refuse a new flow, still replace one, and read back in several parts', () => {
  const desk = openDesk();
  const numbered = (metadata: number) => flowMessage({ match: { metadata } });
  for (let index = 0; index < MAX_FLOWS; index++) desk.apply(numbered(index));

  expect([MAX_FLOWS, 0].map((one) => desk.attempt(numbered(one)))).toEqual([
    'OFPFMFC_TABLE_FULL',
    undefined,
  ]);
  expect(desk.flows()).toHaveLength(MAX_FLOWS);
});

test('a new master makes the old one a slave, which may read but not write or hear packet-ins', () => {
  const desk = openDesk();
  const other = desk.another();
  const claim = (generationId: bigint): Message => ({
    type: 'roleRequest',
    role: 'master',
    generationId,
  });
  desk.apply(claim(5n), doing(toController()));

  expect(other.attempt(claim(4n))).toBe('OFPRRFC_STALE');
  other.send(claim(6n));
  desk.inject();

  expect([desk.heard().length, other.heard().length]).toEqual([0, 1]);
  expect(desk.attempt(doing())).toBe('OFPBRC_IS_SLAVE');
  expect(desk.flows()).toHaveLength(1);
  other.send(portDown);
  expect(desk.heard()).toMatchObject([{ type: 'portStatus', port: { portNo: 2, state: [] } }]);
});

test.each([
  ['an OpenFlow 1.1 hello', Buffer.from('0200000800000001', 'hex')],
  ['a request before any hello', encodeMessage({ type: 'barrierRequest' }, 1)],
])('%s ends the connection with an error', (_, first) => {
  const { greeting, socket } = openDesk().another(first);

  expect(greeting.map((one) => (one.type === 'error' ? errorName(one) : one.type))).toEqual([
    'hello',
    'OFPHFC_INCOMPATIBLE',
  ]);
  expect(socket.writableEnded).toBe(true);
});

const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 8, 255))), {
  maxLength: 4,
});

function spoil(bytes: Buffer, changes: [number, number][], cut: number) {
  const spoilt = Buffer.from(bytes.subarray(0, Math.max(0, bytes.length - cut)));
  for (const [place, value] of changes)
    if (spoilt.length > 0) spoilt[place % spoilt.length] = value;
  return spoilt;
}

test('a spoilt message is served or gets one error that quotes it, and the switch goes on', () => {
  const lawful = [
    flowMessage({
      match: { ethType: 0x86dd, ipProto: 17, udpDst: 1, ipv6Src: '2001:db8::/32', metadata: '0/1' },
      meter: 1,
      actions: [setField('udpDst', 2), { type: 'pushVlan', ethType: 0x8100 }, toController()],
      writeActions: [{ type: 'group', groupId: 1 }],
      gotoTable: 1,
    }),
    groupMessage(1, 'fastFailover', [{ watchPort: 2, actions: [outputTo(2)] }], 'modify'),
    meterMessage(1, { bands: [drop({ kbps: 9 }), remark({ kbps: 5, precLevel: 1 })] }, 'modify'),
    packetOut([{ type: 'popVlan' }, outputTo(ReservedPort.table), toController()]),
    asking(flowStatsQuery()),
  ];
  const requests = fc.oneof(
    fc.constantFrom(...lawful),
    fc.constantFrom(...refusals.map(([, one]) => one)),
  );
  const cuts = fc.oneof({ weight: 3, arbitrary: fc.constant(0) }, fc.nat(40));
  const outcomes = new Set<boolean>();
  fc.assert(
    fc.property(
      fc.array(fc.tuple(requests, edits, cuts), { minLength: 20, maxLength: 20 }),
      (attempts) => {
        const desk = furnishedDesk();
        for (const [request, changes, cut] of attempts) {
          const whole = encodeMessage(request, 1);
          const bytes = spoil(whole, changes, Math.min(cut, whole.length - 8));
          bytes.writeUInt16BE(bytes.length, 2);

          desk.sendBytes(bytes);

          const errors = desk.inbox.filter(({ message }) => message.type === 'error');
          const quoted = { xid: bytes.readUInt32BE(4), message: { data: bytes } };
          if (errors.length > 0) expect(errors).toMatchObject([quoted]);
          outcomes.add(errors.length > 0);
          desk.inject({ ipVersion: 6, destinationPort: 1, bytes: 90 });
          desk.query(flowStatsQuery({ tableId: 0 }));
          expect(desk.send({ type: 'barrierRequest' })).toEqual([{ type: 'barrierReply' }]);
        }
      },
    ),
    { numRuns: 100 },
  );
  expect(outcomes.size, 'some were served and some refused').toBe(2);
});

test('random bytes on one connection, cut anywhere, leave the others served', () => {
  const desk = furnishedDesk();
  const chunk = fc
    .uint8Array({ maxLength: 40 })
    .map((bytes) => Buffer.from(bytes.map((one) => (one < 128 ? one % 5 : one % 32))));
  fc.assert(
    fc.property(fc.array(chunk), (chunks) => {
      const stranger = desk.another();
      chunks.forEach(stranger.sendBytes);
      stranger.socket.destroy();

      expect(desk.send({ type: 'barrierRequest' })).toEqual([{ type: 'barrierReply' }]);
    }),
    { numRuns: 500 },
  );
});

test('a spoilt frame survives every match and rewrite at its own length, or is dropped as a runt', () => {
  const desk = openDesk();
  const rewrites = settableFields.map((field): Action => ({
    type: 'setField',
    field: { field, value: 1n },
  }));
  desk.apply(
    groupMessage(1, 'select', [
      { weight: 1, actions: [...rewrites, { type: 'setNwTtl', ttl: 9 }, outputTo(2)] },
    ]),
  );
  desk.apply(meterMessage(1, { bands: [remark({ pktps: 1, precLevel: 1 })] }));
  desk.add({ priority: 1, meter: 1, actions: [{ type: 'group', groupId: 1 }] });
  const kinds = [
    {},
    { protocol: 'tcp' },
    { protocol: 'arp' },
    { ipVersion: 6 },
    { vlan: 1 },
  ] as const;
  const frames = fc.constantFrom(...kinds.map((kind) => frameOf({ ...kind, bytes: 100 })));
  // Protocol numbers, extension headers and neighbour discovery, where their parsers look for them.
  const telling = fc.tuple(
    fc.constantFrom(14, 20, 23, 54, 55, 62, 78, 79),
    fc.constantFrom(0, 1, 2, 43, 44, 51, 58, 0x4f, 132, 135, 136),
  );
  fc.assert(
    fc.property(frames, edits, fc.array(telling), fc.nat(100), (frame, changes, chosen, cut) => {
      const spoilt = spoil(frame, [...changes, ...chosen], cut);

      if (spoilt.length >= 14)
        for (const field of matchableFields) new Packet(spoilt, 1, 0).read(field);
      const lengths = desk.inject(spoilt).map(({ data }) => data.length);

      expect(lengths).toEqual(spoilt.length < 14 ? [] : [spoilt.length]);
    }),
    { numRuns: 2000 },
  );
});

test('the largest packet-out fits a packet-in, and the largest refused request an error', () => {
  const desk = openDesk();
  const largest = packetOut([toController()], Buffer.alloc(0xffff - 40));

  expect(desk.send(largest)).toMatchObject([{ type: 'packetIn', totalLength: 0xffff - 40 }]);
  expect(desk.attempt({ ...largest, inPort: 9 })).toBe('OFPBRC_BAD_PORT');
});

test('a controller that reads late still gets every reply', async () => {
  const owner = { datapath: openDesk().datapath, controllers: new Controllers() };
  const { address, server } = await listenForControllers(owner, { host: '127.0.0.1', port: 0 });
  const socket = connect(address).pause();
  onTestFinished(() => void (socket.destroy(), server.close()));
  const echo = encodeMessage({ type: 'echoRequest', data: Buffer.alloc(60_000) }, 1);
  const sent = Buffer.concat([encodeHello([4]), ...Array(500).fill(echo)]);

  const isTaken = new Promise((done) => socket.write(sent, () => done(true)));
  expect(await Promise.race([isTaken, new Promise((done) => setTimeout(done, 300, false))])).toBe(
    false,
  );

  let received = 0;
  socket.on('data', (chunk) => (received += chunk.length) === sent.length && socket.end()).resume();
  await once(socket, 'end');
  expect(received).toBe(sent.length);
});
