// Flows that OpenFlow 1.0 can express, and one message of each other kind.
import fc from 'fast-check';
import { errorNumbers } from '../../harness/openflow/errors.js';
import { buildMatch, type MatchSpec } from '../../harness/openflow/match.js';
import { ALL_ONES_64, NO_BUFFER, ReservedPort } from '../../harness/openflow/reserved.js';
import { flowMessage, flowStatsQuery, outputTo, setField } from '../../harness/openflow/rules.js';
import type { Action } from '../../harness/openflow/v13/actions.js';
import type { Message } from '../../harness/openflow/v13/messages.js';
import type { Answer, Query } from '../../harness/openflow/v13/multipart.js';

const bits = (count: number) => fc.integer({ min: 0, max: 2 ** count - 1 });
const some = (model: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(model, { requiredKeys: [] });
const joined = (...parts: fc.Arbitrary<object>[]) =>
  fc.tuple(...parts).map((all): MatchSpec => Object.assign({}, ...all));
const port = fc.oneof(fc.integer({ min: 1, max: 0xfeff }), fc.constant(ReservedPort.local));
const tagged = bits(12).map((id) => id | 0x1000);
const prefix = fc
  .tuple(fc.ipV4(), fc.integer({ min: 1, max: 32 }))
  .map(([address, length]) => (length === 32 ? address : `${address}/${length}`));
const ip = (ipProto: number | undefined, upper = {}) =>
  joined(
    fc.constant({ ethType: 0x0800, ipProto }),
    some({ ipDscp: bits(6), ipv4Src: prefix, ipv4Dst: prefix, ...upper }),
  );

const matches = joined(
  some({ inPort: port, ethSrc: bits(48), ethDst: bits(48) }),
  fc.oneof(
    fc.constantFrom({}, { vlanVid: 0 }, { vlanVid: '0x1000/0x1000', vlanPcp: 5 }),
    joined(fc.record({ vlanVid: tagged }), some({ vlanPcp: bits(3) })),
  ),
  fc.oneof(
    fc.constantFrom({}, { ethType: 0x88b5 }),
    joined(
      fc.constant({ ethType: 0x0806 }),
      some({ arpOp: bits(8), arpSpa: prefix, arpTpa: prefix }),
    ),
    ip(undefined),
    ip(1, { icmpv4Type: bits(8), icmpv4Code: bits(8) }),
    ip(6, { tcpSrc: bits(16), tcpDst: bits(16) }),
    ip(17, { udpSrc: bits(16), udpDst: bits(16) }),
  ),
);

function actionsFor({ ethType, ipProto }: MatchSpec) {
  const transport = { 6: ['tcpSrc', 'tcpDst'], 17: ['udpSrc', 'udpDst'] }[Number(ipProto)] ?? [];
  const values = {
    vlanVid: tagged,
    vlanPcp: bits(3),
    ethSrc: bits(48),
    ethDst: bits(48),
    ...(ethType === 0x0800 && { ipDscp: bits(6), ipv4Src: bits(32), ipv4Dst: bits(32) }),
    ...Object.fromEntries(transport.map((field) => [field, bits(16)])),
  };
  return fc.array(
    fc.oneof(
      fc.oneof(port, fc.constantFrom(ReservedPort.controller, ReservedPort.flood)).map(outputTo),
      fc.constant<Action>({ type: 'popVlan' }),
      fc
        .tuple(port, bits(32))
        .map(([to, queueId]): Action => ({ type: 'enqueue', port: to, queueId })),
      ...Object.entries(values).map(([field, value]) => value.map((one) => setField(field, one))),
    ),
    { maxLength: 5 },
  );
}

export const flowMods = matches
  .chain((match) =>
    fc.record({
      match: fc.constant(match),
      actions: actionsFor(match),
      priority: bits(16),
      cookie: fc.bigInt({ min: 0n, max: ALL_ONES_64 - 1n }),
      idleTimeoutSeconds: bits(16),
      hardTimeoutSeconds: bits(16),
      flags: fc.subarray(['sendFlowRemoved' as const, 'checkOverlap' as const]),
    }),
  )
  .map((flow) => flowMessage(flow));

const data = Buffer.from('02535000000202535000000188b5'.padEnd(120, '0'), 'hex');
const match = buildMatch({ inPort: 7 });
const age = { durationSec: 3, durationNsec: 250_000_000 };
const noAge = { durationSec: 0xffffffff, durationNsec: 0xffffffff };
const counts = { packetCount: 11n, byteCount: 1n << 40n };
const ask = (body: Query): Message => ({ type: 'multipartRequest', more: false, body });
const answer = (body: Answer): Message => ({ type: 'multipartReply', more: false, body });
const identity = { portNo: 7, hwAddr: '02:00:00:00:00:07' };
// prettier-ignore
const seven = { ...identity, name: 'seven', config: ['noFwd' as const], state: ['linkDown' as const],
  current: 32 | (1 << 11), advertised: 0, supported: 64, peer: 0, currentKbps: 1e6, maxKbps: 1e7 };
const nicira = { type: 'experimenter', experimenter: 0x2320 } as const;
const minRate = { property: 1, data: Buffer.from('01f4000000000000', 'hex') };

/** With what ovs-ofctl must find in each. */
// prettier-ignore
export const samples: [Message, RegExp][] = [
  [{ type: 'error', ...errorNumbers('OFPFMFC_TABLE_FULL', 1), data: Buffer.alloc(0) }, /OFPFMFC_TABLE_FULL/],
  [{ ...nicira, subtype: 10, data: Buffer.from([0, 0, 0, 1]) }, /NXT_ROLE_REQUEST.*role=(primary|master)/],
  [{ type: 'featuresReply', datapathId: 0xabcn, bufferCount: 5, tableCount: 2, auxiliaryId: 0,
    capabilities: ['flowStats', 'queueStats', 128], actionBits: 0x801, ports: [seven] },
  /dpid:0+abc n_tables:2, n_buffers:5 capabilities: FLOW_STATS QUEUE_STATS ARP_MATCH_IP actions: output enqueue 7\(seven\)/],
  [{ type: 'setConfig', flags: 1, missSendLength: 99 }, /frags=drop miss_send_len=99/],
  [{ type: 'packetIn', bufferId: NO_BUFFER, totalLength: 60, reason: 'action', tableId: 0, cookie: ALL_ONES_64,
    match, data }, /total_len=60 in_port=7 \(via action\) data_len=60/],
  [{ type: 'flowRemoved', cookie: 9n, priority: 8, reason: 'hardTimeout', tableId: 0, ...age,
    idleTimeout: 5, hardTimeout: 0, ...counts, match },
  /priority=8,in_port=7 reason=hard cookie:0x9 duration3.250s idle5 pkts11 bytes1099511627776/],
  [{ type: 'portStatus', reason: 'modify', port: seven },
    /MOD: 7\(seven\): addr:02:00:00:00:00:07 config: NO_FWD state: LINK_DOWN current: 1GB-FD COPPER .*1000 Mbps now, 10000/],
  [{ type: 'packetOut', bufferId: NO_BUFFER, inPort: ReservedPort.controller, actions: [outputTo(7)], data },
    /in_port=CONTROLLER actions=output:7 data_len=60/],
  [{ type: 'portMod', ...identity, config: ['portDown'], mask: ['portDown', 'noRecv'], advertise: 0 },
    /port: 7: addr:02:00:00:00:00:07 config: PORT_DOWN mask: PORT_DOWN NO_RECV/],
  [{ type: 'barrierRequest' }, /BARRIER_REQUEST/],
  [{ type: 'queueConfigRequest', portNo: 7 }, /QUEUE_GET_CONFIG_REQUEST.* port=7/],
  [{ type: 'queueConfigReply', portNo: 7, queues: [{ queueId: 3, portNo: 7, properties: [minRate] }] },
    /port=7 queue 3: min_rate:50.0%/],
  [ask(flowStatsQuery({ tableId: 4, outPort: 2, match })), /FLOW request.* table=4 out_port=2 in_port=7/],
  [ask({ type: 'portStats', portNo: ReservedPort.any }), /PORT request.* port_no=ANY/],
  [ask({ type: 'queueStats', portNo: ReservedPort.any, queueId: 3 }), /port=ANY queue=3/],
  [ask({ ...nicira, subtype: 3, data: Buffer.alloc(4) }), /NXST_IPFIX_BRIDGE request/],
  [answer({ type: 'flowStats', entries: [{ tableId: 1, ...age, priority: 8, idleTimeout: 5, hardTimeout: 6, flags: [],
    cookie: 9n, ...counts, match, instructions: [{ type: 'applyActions', actions: [outputTo(2)] }] }] }),
  /cookie=0x9, duration=3.250s, table=1, n_packets=11, n_bytes=1099511627776, idle_timeout=5, hard_timeout=6, priority=8,in_port=7 actions=output:2/],
  [answer({ type: 'aggregateStats', ...counts, flowCount: 2 }), /packet_count=11 byte_count=1099511627776 flow_count=2/],
  [answer({ type: 'tableStats', entries: [{ tableId: 4, name: 'four', wildcards: 1, maxEntries: 9, activeCount: 1,
    lookupCount: 2n, matchedCount: 3n }] }), /table 4 \("four"\): active=1, lookup=2, matched=3 max_entries=9/],
  [answer({ type: 'queueStats', entries: [{ portNo: 7, queueId: 3, txBytes: 1n, txPackets: 2n, txErrors: 4n, ...noAge }] }),
    /port 7 queue 3: bytes=1, pkts=2, errors=4/],
  [answer({ type: 'portStats', entries: [{ portNo: 7, rxPackets: 1n, txPackets: 2n, rxBytes: 3n, txBytes: 4n, rxDropped: 5n,
    txDropped: 6n, rxErrors: 7n, txErrors: 8n, rxFrameErrors: 9n, rxOverErrors: 10n, rxCrcErrors: 11n, collisions: 12n, ...noAge }] }),
  /port 7: rx pkts=1, bytes=3, drop=5, errs=7, frame=9, over=10, crc=11 tx pkts=2, bytes=4, drop=6, errs=8, coll=12/],
];
