// The pipelines on a private Open vSwitch. Frames enter by packet-out, so the bridge needs no port.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { Channel } from '../../harness/openflow/channel.js';
import { dial } from '../../harness/openflow/connect.js';
import { resubmit } from '../../harness/openflow/nicira/rules.js';
import { NO_BUFFER, ReservedPort } from '../../harness/openflow/reserved.js';
import {
  flowMessage,
  type FlowSpec,
  flowStatsQuery,
  setField,
  toController,
} from '../../harness/openflow/rules.js';
import { formatFlow } from '../../harness/openflow/text/print.js';
import { parseRules, ruleMessages } from '../../harness/openflow/text/read.js';
import type { Action } from '../../harness/openflow/v13/actions.js';
import { type FrameSpec, FrameTemplate } from '../../harness/packet/frame.js';
import { arpPipeline } from '../../harness/pipelines/punt/arp.js';
import { elanMetadata, vpnMetadata } from '../../harness/pipelines/punt/pipeline.js';
import { snatPipeline } from '../../harness/pipelines/punt/snat.js';
import { subnetRoutePipeline } from '../../harness/pipelines/punt/subnet-route.js';
import { pathWithSystemTools, planSandbox } from '../../harness/testbed/sandbox.js';
import { inFieldOrder, ofctl } from '../openflow/ovs-ofctl.js';
import { puntCommand } from './punt-command.js';

const dir = mkdtempSync(join(tmpdir(), 'switchproof-test-'));
const path = join(dir, 'ovs', 'br0.mgmt');
const bridge = `unix:${path}`;
const privateOvs = new URL('../../dist/harness/drivers/ovs/private-ovs.js', import.meta.url);
// The namespaces end with this script, and it ends with its standard input.
const script = `
  import { startPrivateOvs } from ${JSON.stringify(privateOvs)};
  process.stdin.resume().on('end', () => process.exit());
  const ovs = await startPrivateOvs(process.argv[1], 'userspace');
  await ovs.vsctl(['add-br', 'br0'], ['set', 'bridge', 'br0', 'datapath_type=netdev', 'fail_mode=secure']);
  console.log('ready');`;

let channel: Channel;
let stop = async () => undefined as unknown;

beforeAll(async () => {
  const [program, ...prefix] = (await planSandbox(true)).prefix;
  const command = [...prefix, process.execPath, '--input-type=module', '-e', script, dir];
  const sandbox = execa(program, command, { env: { PATH: pathWithSystemTools() } });
  stop = () => {
    sandbox.stdin.end();
    return sandbox;
  };
  await Promise.race([once(sandbox.stdout, 'data'), sandbox]);
  channel = new Channel(await dial({ path }));
  await channel.apply({ type: 'setConfig', flags: 0, missSendLength: 0xffff });
});

afterAll(async () => {
  channel?.link.close();
  await stop();
  rmSync(dir, { recursive: true });
});

beforeEach(async () => {
  await ofctl(['del-flows', bridge]);
  await ofctl(['del-groups', bridge]);
});

const texts = (flows: FlowSpec[]) => flows.map((flow) => formatFlow(flowMessage(flow))).sort();
const timeoutSeconds = 600;
const [A, B] = ['198.18.0.1', '198.18.0.2'];
const MARKER_BYTES = 99;

async function installed() {
  const { entries } = await channel.query(flowStatsQuery());
  const flows = entries.map((entry) => inFieldOrder({ ...flowMessage({}), ...entry }));
  return flows.map((flow) => flow.type === 'flowMod' && formatFlow(flow)).sort();
}

function inject(frame: FrameSpec, actions: Action[]) {
  const data = new FrameTemplate(frame).stamp({ nonce: 1, stream: 1, sequence: 0 });
  return channel.apply({
    type: 'packetOut',
    bufferId: NO_BUFFER,
    inPort: ReservedPort.local,
    actions,
    data,
  });
}

/** Sends a frame five times, and a marker behind them. Gives how many were punted. */
async function punts(table: number, { value }: { value: bigint }, frame: FrameSpec) {
  const lengths: number[] = [];
  channel.on('packetIn', ({ data }) => lengths.push(data.length));
  for (let count = 0; count < 5; count++)
    await inject(frame, [setField('metadata', value), resubmit(table)]);
  await inject({ bytes: MARKER_BYTES }, [toController()]);
  while (!lengths.includes(MARKER_BYTES)) await once(channel, 'packetIn');
  channel.removeAllListeners('packetIn');
  return lengths.length - 1;
}

test("ovs-ofctl loads the command's output, and its dump reads back as the pipelines", async () => {
  const wanted = texts(
    [subnetRoutePipeline(), arpPipeline(), snatPipeline()].flatMap(({ flows }) => flows),
  );
  await ofctl(['bundle', bridge, '-'], puntCommand());
  expect(await installed()).toEqual(wanted);
  expect(texts(parseRules(await ofctl(['dump-flows', bridge])).flows)).toEqual(wanted);
  expect(parseRules(await ofctl(['dump-groups', bridge])).groups).toEqual(arpPipeline().groups);
});

test('add-groups and add-flows load it too', async () => {
  await ofctl(['add-groups', bridge, '-'], puntCommand('arp', '--only', 'groups'));
  await ofctl(['add-flows', bridge, '-'], puntCommand('arp', '--only', 'flows'));
  expect(await installed()).toEqual(texts(arpPipeline().flows));
});

test('subnet route punts once for each VPN and address, and never a broadcast', async () => {
  const pipeline = subnetRoutePipeline({
    table: 3,
    vpnIds: [7],
    subnets: ['198.18.0.0/24'],
    timeoutSeconds,
  });
  await channel.apply(...ruleMessages(pipeline));
  const keys = [
    { vpnId: 7, ipv4Dst: A },
    { vpnId: 7, ipv4Dst: B },
    { vpnId: 8, ipv4Dst: A },
  ];
  for (const { vpnId, ipv4Dst } of keys)
    expect(await punts(3, vpnMetadata(vpnId), { ipDst: ipv4Dst })).toBe(1);
  expect(await punts(3, vpnMetadata(7), { ipDst: '198.18.0.255' })).toBe(0);
  expect(await installed()).toEqual(
    texts([...pipeline.flows, ...keys.flatMap(pipeline.learntFlows)]),
  );
});

test('SNAT punts once for each session, and can take its learnt flows away with it', async () => {
  const pipeline = snatPipeline({
    vpnIds: [7],
    timeoutSeconds,
    learntCookie: 5n,
    learnFlags: ['sendFlowRemoved', 'deleteLearned'],
  });
  await channel.apply(...ruleMessages(pipeline));
  const session = {
    vpnId: 7,
    protocol: 'tcp',
    ipv4Src: A,
    ipv4Dst: B,
    srcPort: 1,
    dstPort: 2,
  } as const;
  const keys = [session, { ...session, protocol: 'udp' as const }, { ...session, srcPort: 3 }];
  for (const { protocol, srcPort } of keys) {
    const frame = { protocol, ipSrc: A, ipDst: B, sourcePort: srcPort, destinationPort: 2 };
    expect(await punts(46, vpnMetadata(7), frame)).toBe(1);
  }
  expect(await installed()).toEqual(
    texts([...pipeline.flows, ...keys.flatMap(pipeline.learntFlows)]),
  );
  await channel.apply(...pipeline.flows.map((flow) => flowMessage(flow, 'deleteStrict')));
  expect(await installed()).toEqual([]);
});

test.for([
  { form: 'printed', timeoutSeconds, request: 1, reply: 5, laterRequest: 5 },
  { form: 'corrected', timeoutSeconds, request: 1, reply: 1, laterRequest: 0 },
  { form: 'corrected', timeoutSeconds: 0, request: 5, reply: 5, laterRequest: 5 },
] as const)(
  'ARP, $form with $timeoutSeconds s, punts $reply of 5 replies',
  async ({ form, timeoutSeconds, ...expected }) => {
    const pipeline = arpPipeline({ form, timeoutSeconds });
    await channel.apply(...ruleMessages(pipeline));
    const arp = (arpOp: number, ipSrc: string, ipDst: string) =>
      punts(43, elanMetadata(9), { protocol: 'arp', arpOp, ipSrc, ipDst });
    expect({
      request: await arp(1, A, B),
      reply: await arp(2, B, A),
      laterRequest: await arp(1, A, B),
      gratuitous: await arp(1, A, A),
    }).toEqual({ ...expected, gratuitous: 5 });
    const learnt = [
      [A, B],
      [B, A],
      [A, A],
    ].flatMap(([arpSpa, arpTpa]) => pipeline.learntFlows({ elanId: 9, arpSpa, arpTpa }));
    expect(await installed()).toEqual([...new Set(texts([...pipeline.flows, ...learnt]))]);
  },
);
