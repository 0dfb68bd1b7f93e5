// The first process in the sampling benchmark's namespaces. As in the paper, two wildcard rules join
// two hosts. It prints what TCP carried in each turn as JSON.
import { Channel } from '../harness/openflow/channel.js';
import { flowMessage, flowStatsQuery, outputTo } from '../harness/openflow/rules.js';
import { sampleIn, samplingQuery, samplingRequest } from '../harness/openflow/sampling/messages.js';
import { OPENFLOW_10 } from '../harness/openflow/versions.js';
import { prepareSandbox } from '../harness/testbed/sandbox.js';
import { packageRoot } from '../harness/system/shipped-files.js';
import { openTestbed } from '../harness/testbed/testbed.js';
import { loadTopology } from '../harness/testbed/topology.js';
import { cableAt } from '../harness/traffic/cable.js';
import { type IperfSpec, withIperf } from '../harness/traffic/iperf.js';
import type { Turn } from './sampling.js';

const [CLIENT, SERVER] = [1, 2];
const TRANSFER: IperfSpec = { from: CLIENT, to: SERVER, protocol: 'tcp', seconds: 1 };
const periods = process.argv.slice(2).map(Number);

const runtimeDir = await prepareSandbox('network', [packageRoot, process.execPath]);
const testbed = await openTestbed(await loadTopology('reference'), runtimeDir);
if (!testbed.openflow) throw new Error('The switch has no OpenFlow');
const channel = new Channel(await testbed.openflow.connect([OPENFLOW_10]));
let samples = 0;
channel.on('experimenter', (message) => (samples += sampleIn(message) ? 1 : 0));

async function framesMatched(): Promise<number> {
  const { entries } = await channel.query(flowStatsQuery());
  return entries.reduce((sum, { packetCount }) => sum + Number(packetCount), 0);
}

async function takeTurn(period: number, transfer: () => Promise<number>): Promise<Turn> {
  await channel.query(samplingQuery(samplingRequest({ match: {}, period })));
  const before = { frames: await framesMatched(), samples };
  const kbps = await transfer();
  // The reply comes behind the last sample.
  const frames = (await framesMatched()) - before.frames;
  return { period, kbps, frames, samples: samples - before.samples };
}

try {
  await channel.apply(
    flowMessage({ match: { inPort: CLIENT }, actions: [outputTo(SERVER)] }),
    flowMessage({ match: { inPort: SERVER }, actions: [outputTo(CLIENT)] }),
  );
  const cables = { client: cableAt(testbed.ports, CLIENT), server: cableAt(testbed.ports, SERVER) };
  const turns: Turn[] = [];
  await withIperf(cables, TRANSFER, async (transfer) => {
    // The switch's code is compiled as it runs, so the first turn does not count.
    await takeTurn(1, transfer);
    for (const period of periods) turns.push(await takeTurn(period, transfer));
  });
  console.log(JSON.stringify(turns));
} finally {
  channel.link.close();
  await testbed.close();
}
