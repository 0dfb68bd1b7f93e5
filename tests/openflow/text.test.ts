import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  drop,
  flowMessage,
  groupMessage,
  meterDeletion,
  meterMessage,
  outputTo,
} from '../../harness/openflow/rules.js';
import { formatFlow, formatMessage } from '../../harness/openflow/text/print.js';
import {
  FlowTextError,
  MAX_FLOW_TEXT_CHARACTERS,
  parseFlow,
  parseGroup,
  parseMeter,
  parseRules,
} from '../../harness/openflow/text/read.js';
import type { Message } from '../../harness/openflow/v13/messages.js';
import { flows } from './generated-rules.js';

const meter = meterMessage(1, { bands: [drop({ kbps: 1000, burst: 50 })] });
const flowLines = fc.sample(flows, 40).map((flow) => formatFlow(flowMessage(flow)));

test('text gives the values that a case would write', () => {
  expect(
    parseFlow('cookie=0x0, priority=9,udp,in_port=1,nw_dst=198.18.0.0/15 actions=meter:1,2'),
  ).toEqual({
    priority: 9,
    match: { inPort: 1, ethType: 0x0800, ipProto: 17, ipv4Dst: '198.18.0.0/15' },
    meter: 1,
    actions: [outputTo(2)],
  });
  expect(parseMeter('meter=1 kbps burst bands=\ntype=drop rate=1000 burst_size=50')).toEqual({
    id: 1,
    stats: false,
    bands: [drop({ kbps: 1000, burst: 50 })],
  });
  expect(
    parseGroup('group_id=1,type=select,\n  bucket=weight:3,\n  actions=1\nbucket=output:2'),
  ).toEqual({
    id: 1,
    type: 'select',
    buckets: [{ weight: 3, actions: [outputTo(1)] }, { actions: [outputTo(2)] }],
  });
  expect(() => parseFlow('actions=1\nactions=2')).toThrow('exactly one flow');
});

test.for<[Message, string]>([
  [
    { ...meter, command: 9 },
    'meter-mod command=9,meter=1,kbps,burst,bands=type=drop,rate=1000,burst_size=50',
  ],
  [
    {
      ...meter,
      flags: ['kbps', 0x80],
      bands: [{ type: 'unknown', code: 7, data: Buffer.from([1]) }],
    },
    'add-meter meter=1,kbps,flags=0x80,bands=type=7,data=01',
  ],
  [{ ...meter, flags: [], bands: [] }, 'add-meter meter=1'],
  [meterDeletion(0xffffffff), 'del-meter meter=all'],
  [
    { ...flowMessage({ flags: [0x100] }), command: 9 },
    'flow-mod command=9,table=0,priority=32768,flags=0x100,actions=drop',
  ],
  [
    { ...flowMessage({}), match: [{ field: 'ethSrc', value: 1n << 48n }] },
    'add-flow table=0,priority=32768,eth_src=0x1000000000000,actions=drop',
  ],
  [
    { ...groupMessage({ id: 1, type: 'all', buckets: [] }), groupType: 9 },
    'add-group group_id=1,type=9',
  ],
  [{ type: 'setConfig', flags: 0, missSendLength: 128 }, 'set-config flags=0,miss_send_length=128'],
])('an unusual message is shown: %#', ([message, line]) => {
  expect(formatMessage(message)).toBe(line);
});

test.for<[string, (text: string) => string]>([
  ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['CR alone', (text) => text.replaceAll('\n', '\r')],
  ['comments and blank lines', (text) => text.replaceAll('\n', ' # why\n\n# actions=1\n')],
  ['trailing commas', (text) => text.replaceAll('\n', ',\n')],
  [
    'uneven indents',
    (text) =>
      text
        .split('\n')
        .map((line, index) => ' '.repeat(index % 3) + line)
        .join('\n'),
  ],
  [
    'wide spacing',
    (text) => text.replaceAll(',', ',\u00a0\t').replaceAll('=', ' = ').replaceAll('->', ' -> '),
  ],
  ['a break after every comma', (text) => text.replaceAll(',', ',\n')],
  ['a break before the actions', (text) => text.replaceAll(',actions=', '\nactions=')],
])('%s makes no difference', ([, change]) => {
  const text = flowLines.join('\n');
  expect(parseRules(change(text))).toEqual(parseRules(text));
});

test.for([
  [
    'priorty=1,actions=drop',
    '2: "priorty" is not a known field or setting. The nearest is "priority".',
  ],
  [
    'ip,\n  nw_dts=198.18.0.1,actions=1',
    '3: "nw_dts" is not a known field or setting. The nearest is "nw_dst".',
  ],
  [
    'actions=1,\n\n  resumbit(,2)',
    '4: "resumbit" is not a known action. The nearest is "resubmit".',
  ],
  [
    'actions=learn(table=1,\n  hard_timout=5)',
    '3: "hard_timout" is not a known part of learn. The nearest is "hard_timeout".',
  ],
  [
    'actions=load:1->NXM_NX_RG4[]',
    '2: "NXM_NX_RG4" is not a known field. The nearest is "NXM_NX_REG4".',
  ],
  ['group_id=1,type=selct', '2: "selct" is not a known type of group. The nearest is "select".'],
  [
    'meter=1,kpbs,bands=type=drop,rate=1',
    '2: "kpbs" is not a known setting of a meter. The nearest is "kbps".',
  ],
  ['constructor=1,actions=1', '2: "constructor" is not a known'],
  ['nw_dst=198.18.0.1,actions=1', '2: nw_dst needs ip or arp or rarp in the match.'],
  ['udp,tcp_dst=1,actions=1', '2: tcp_dst needs tcp or tcp6'],
  ['ip,arp,actions=1', '2: arp contradicts the eth_type'],
  ['priority=1,priority=2,actions=1', '2: priority is given twice.'],
  ['priority=65536,actions=1', '2: priority is at most 65535'],
  ['priority=010,actions=1', '2: priority: "010" could be octal or decimal'],
  ['ip,nw_dst=198.18.0.0/33,actions=1', '2: "198.18.0.0/33" has a prefix of more than 32 bits'],
  ['in_port="eth0",actions=1', '--no-names'],
  ['priority=1,ip\npriority=2,actions=1', '2: this flow has no "actions="'],
  ['actions=1 priority=2,actions=2', '2: this flow has "actions=" twice'],
  ['actions=drop,1', '2: drop must be the only action.'],
  ['actions=goto_table:1,output:2', '2: output must come before goto_table.'],
  ['actions=goto_table:1,GOTO_TABLE:2', '2: goto_table is given twice.'],
  ['actions=learn(table=1\nactions=1', '2: a "(" is never closed.'],
  ['actions=load:256->reg0[0..7]', '2: reg0[0..7] is at most 255'],
  ['actions=load:1->reg0[0..32]', 'not a range within bits 0..31'],
  ['actions=move:reg0->metadata', '2: move cannot put 32 bits into 64.'],
  ['actions=resubmit:70000', '2: port 70000 does not fit'],
  ['meter=1,kbps,bands=type=drop,rate=1,burst_size=5', '2: burst_size needs the burst flag'],
  ['meter=1,kbps,pktps,bands=type=drop,rate=1', '2: a meter needs either kbps or pktps.'],
])('%j is refused with its place', ([text, message]) => {
  expect(() => parseRules(`actions=drop\n${text}`, 'my.flows')).toThrow(
    message.replace(/^\d/, 'my.flows:$&'),
  );
});

test('input past the limits is refused', () => {
  expect(() => parseRules(' '.repeat(MAX_FLOW_TEXT_CHARACTERS + 1))).toThrow('longer than 16 MiB');
  expect(() => parseRules(`actions=${'output:1,\n'.repeat(60_000)}`)).toThrow('too long');
  expect(() => parseRules(`actions=${'1,'.repeat(5000)}`)).toThrow(
    'do not fit an OpenFlow message',
  );
  expect(() =>
    parseRules(`actions=${'write_actions('.repeat(20_000)}${')'.repeat(20_000)}`),
  ).toThrow(FlowTextError);
});

test('damaged text is read, or refused with a line', () => {
  const others = [
    'group_id=1,type=ff,bucket=watch_port:1,actions=1',
    'meter=1,kbps,bands=type=drop,rate=1',
  ];
  const lines = fc.oneof(fc.constantFrom(...flowLines), fc.constantFrom(...others));
  const noise = fc.string({ unit: fc.constantFrom(...'(),=:/[].->\n 09xé'), maxLength: 3 });
  fc.assert(
    fc.property(lines, fc.nat(), fc.nat(6), noise, (line, seed, removed, inserted) => {
      const place = seed % line.length;
      try {
        parseRules(line.slice(0, place) + inserted + line.slice(place + removed));
      } catch (error) {
        expect(error).toBeInstanceOf(FlowTextError);
      }
    }),
    { numRuns: 1000 },
  );
});

test.for(['0xa000/0xe000', '0/0xe000', '0xa000'])(
  'vlan_tci=%s is not read as some other match',
  (value) => {
    expect(() => parseFlow(`vlan_tci=${value},actions=drop`)).toThrow('priority only of a tagged');
  },
);
