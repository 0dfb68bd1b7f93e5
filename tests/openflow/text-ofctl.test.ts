import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  flowMessage,
  groupMessage,
  meterDeletion,
  meterMessage,
} from '../../harness/openflow/rules.js';
import { formatFlow, formatGroup, formatMessage } from '../../harness/openflow/text/print.js';
import { parseFlow, parseRules, ruleMessages } from '../../harness/openflow/text/read.js';
import type { Message } from '../../harness/openflow/v13/messages.js';
import type { Answer } from '../../harness/openflow/v13/multipart.js';
import { flows, groups, meters } from './generated-rules.js';
import { inFieldOrder, printedByOfctl, sentByOfctl } from './ovs-ofctl.js';

const flowMods = fc.sample(flows, 250).map((flow) => flowMessage(flow));
const groupMods = fc.sample(groups, 60).map((group) => groupMessage(group));
const meterMods = fc.sample(meters, 12).map((meter) => meterMessage(meter.id, meter));

const reply = (body: Answer): Message => ({ type: 'multipartReply', more: true, body });
const read = (text: string) => ruleMessages(parseRules(text));

function expectSame(actual: Message[], expected: Message[]) {
  // As text first, which shows a difference better.
  expect(actual.map(formatMessage)).toEqual(expected.map(formatMessage));
  expect(actual).toEqual(expected);
}

test('ovs-ofctl turns our text into our flows', async () => {
  expectSame(await sentByOfctl('add-flows', ['-'], flowMods.map(formatFlow).join('\n')), flowMods);
});

test('ovs-ofctl turns our text into our groups', async () => {
  expectSame(
    await sentByOfctl('add-groups', ['-'], groupMods.map(formatGroup).join('\n')),
    groupMods,
  );
});

test('a printed command makes ovs-ofctl send the message', async () => {
  const flow = { table: 3, priority: 9, cookie: 5n, match: { inPort: 1 } };
  const messages: Message[] = [
    ...meterMods,
    { ...meterMods[0], command: 'modify' },
    meterDeletion(1),
    { ...groupMods[0], command: 'modify' },
    { ...groupMessage({ id: 4, type: 'all', buckets: [] }), command: 'delete' },
    { ...flowMessage({ ...flow, priority: undefined }, 'delete'), outPort: 2, outGroup: 3 },
    flowMessage({ table: 255 }, 'delete'),
    flowMessage(flow, 'deleteStrict'),
    flowMessage(flow, 'modify'),
    flowMessage(flow, 'modifyStrict'),
  ];
  for (const message of messages) {
    const [, command, text = ''] = /^(\S+(?: --strict)?) ?(.*)$/.exec(formatMessage(message)) ?? [];
    expectSame(await sentByOfctl(command, [text]), [message]);
  }
});

test("ovs-ofctl's dump of our bytes reads back as the same rules", async () => {
  const counters = { durationSec: 5, durationNsec: 1e6, packetCount: 7n, byteCount: 700n };
  const dump = await printedByOfctl([
    reply({ type: 'meterConfig', entries: meterMods }),
    reply({ type: 'groupDescription', entries: groupMods }),
    ...flowMods.map((flow) => reply({ type: 'flowStats', entries: [{ ...flow, ...counters }] })),
  ]);
  expectSame(read(dump), [...meterMods, ...groupMods, ...flowMods]);
});

test('our own text reads back as the same rules', () => {
  const all = [...meterMods, ...groupMods, ...flowMods];
  expectSame(read(all.map(formatMessage).join('\n')), all);
});

test('other spellings mean to us what they mean to ovs-ofctl', async () => {
  const lines = [
    'actions=',
    'in_port=LOCAL action=1,normal,Flood,output:in_port,controller,controller(max_len=5),65534',
    'tp_dst=53,nw_tos=8,nw_proto=17,dl_type=0x0800 actions=mod_tp_src:4,mod_nw_tos:16,mod_nw_ecn:1',
    'ip,nw_src=198.18.0.9/255.255.0.0,nw_dst=*,actions=mod_nw_dst:198.18.0.1,dec_ttl,mod_nw_ttl:9',
    'ip,nw_src=0.0.0.0/0,nw_dst=198.18.0.1/32,actions=mod_dl_src:2:0:0:0:0:1',
    'arp,nw_src=198.18.0.1,nw_proto=1,actions=set_field:0x31/0xf3->reg1,output:reg1[0..15]',
    'icmp6,icmp_type=135,nd_target=2001:db8::1,actions=load:0x1ffffffffffffffff->NXM_NX_IPV6_SRC[]',
    'dl_vlan=0xffff,actions=mod_vlan_vid:3,mod_vlan_pcp:2',
    'dl_vlan=4,dl_vlan_pcp=3,actions=mod_vlan_vid:3,strip_vlan,mod_vlan_pcp:1',
    'vlan_tci=0x7005,actions=push_vlan:0x88a8,set_field:4101->vlan_vid,pop_vlan',
    'vlan_tci=0x1000/0x1000,reg0[0..3]=5,reg0[8]=1,actions=resubmit:3,resubmit(LOCAL,2),resubmit(,4)',
    'dl_vlan_pcp=3,actions=set_tunnel:5,set_field:3->in_port_oxm',
    'mpls,actions=set_mpls_label:5,set_mpls_tc:1,set_mpls_ttl(9),dec_mpls_ttl,pop_mpls:0x800',
    'ip,actions=push_mpls:0x8847',
    'tcp,actions=fin_timeout(idle_timeout=5),move:tcp_src->reg1[0..15],learn()',
    'actions=learn(table=9,NXM_OF_VLAN_TCI[0..11],NXM_OF_ETH_DST[]=NXM_OF_ETH_SRC[],output:NXM_OF_IN_PORT[])',
    'ip,actions=learn(eth_type=0x800,nw_src=nw_dst,ip_dst=198.18.0.1,in_port=3,reg1[0..3]=5,load:reg1->reg2)',
    'ipv6,actions=learn(eth_type=0x86dd,ipv6_src=2001:db8::1,NXM_NX_IPV6_DST[],eth_src=ab:00:00:00:00:01)',
  ];
  const ours = lines.map((line) => inFieldOrder(flowMessage(parseFlow(line))));
  expectSame(ours, await sentByOfctl('add-flows', ['-'], lines.join('\n')));
});
