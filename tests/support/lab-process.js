// A switch that the harness did not start: Open vSwitch in a network namespace of its own.
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { startDaemon } from '../../dist/harness/system/daemon.js';
import { startPrivateOvs } from '../../dist/harness/drivers/ovs/private-ovs.js';
import { layVirtualCables } from '../../dist/harness/drivers/virtual-cables.js';
import {
  decodeMessage,
  encodeMessage,
  MessageSplitter,
} from '../../dist/harness/openflow/codec.js';
import { LivePort } from '../../dist/harness/packet/live-port.js';
import { runProgram } from '../../dist/harness/system/programs.js';

const setIpv6 = (name, setting, value) =>
  writeFileSync(`/proc/sys/net/ipv6/conf/${name}/${setting}`, `${value}`);

// Otherwise the switch's own ports solicit routers now and then, which rig.quiet rightly refuses.
setIpv6('default', 'disable_ipv6', 1);
const ovs = await startPrivateOvs(process.argv[2], 'userspace');
const cables = await layVirtualCables(3);
// The host chatters, as a lab's does, and so often that every run meets it.
for (const name of ['host1', 'host2']) {
  setIpv6(name, 'router_solicitation_interval', 1);
  setIpv6(name, 'router_solicitation_max_interval', 1);
  setIpv6(name, 'disable_ipv6', 0);
}
// Standalone, as a lab's switch may well be: it floods.
await ovs.vsctl(
  ['add-br', 'lab'],
  ['set', 'bridge', 'lab', 'datapath_type=netdev', 'other_config:disable-in-band=true'],
  ['set-controller', 'lab', 'ptcp:6653:127.0.0.1'],
  ...cables.flatMap(({ port, switchInterface }) => [
    ['add-port', 'lab', switchInterface],
    ['set', 'interface', switchInterface, `ofport_request=${port}`],
  ]),
);

/** Passes the control channel on to the switch, with what `change` gives in place of a request. */
function relay(port, change) {
  createServer((controller) => {
    const device = connect(6653, '127.0.0.1').setNoDelay(true);
    const splitter = new MessageSplitter();
    controller.setNoDelay(true).on('data', (chunk) => {
      for (const bytes of splitter.split(chunk)) {
        const { message, xid } = decodeMessage(bytes);
        const changed = change(message);
        device.write(changed ? encodeMessage(changed, xid) : bytes);
      }
    });
    device.pipe(controller);
    for (const socket of [controller, device]) socket.on('error', () => undefined);
    controller.on('close', () => device.destroy());
  }).listen(port, '127.0.0.1');
}

/** Meters of 10 Mbit/s run 4% fast, and those of 1,000 frames a second 4% slow. */
const DETUNED_RATES = { 10_000: 10_400, 1000: 960 };
relay(6704, (message) => {
  if (message.type !== 'meterMod') return undefined;
  const detune = (band) => ({ ...band, rate: DETUNED_RATES[band.rate] ?? band.rate });
  return { ...message, bands: message.bands.map(detune) };
});
// A controller sets the configuration last of all as it takes a switch over.
let setConfigs = 0;
relay(6705, ({ type }) => {
  if (type === 'setConfig') setConfigs++;
  if (type !== 'multipartRequest' || setConfigs !== 1) return undefined;
  setConfigs++;
  return { type, more: false, body: { type: 'description' } };
});
createServer(() => undefined).listen(6600, '127.0.0.1');
createServer((socket) => socket.on('error', () => undefined).end('SSH-2.0-OpenSSH_9.2\r\n')).listen(
  6622,
  '127.0.0.1',
);

function chatter(name) {
  const port = new LivePort(name, { filter: 'less 1', kernelBufferBytes: 1 << 20, onFrame() {} });
  const frame = Buffer.from('ffffffffffff02000000007788b5'.padEnd(120, '0'), 'hex');
  setInterval(() => port.send(frame), 50);
}

/** The switch's process starts afresh, and its ports go down and up. */
async function reboot() {
  await ovs.vswitchd.stop();
  const steps = ['down', 'up'].flatMap((state) =>
    cables.map((cable) => `link set ${cable.switchInterface} ${state}`),
  );
  await runProgram('ip', ['-batch', '-'], { input: steps.join('\n') });
  startDaemon(
    'ovs-vswitchd',
    ['ovs-vswitchd', '--disable-system', '--pidfile', '-vsyslog:off'],
    ovs.env,
  );
  await ovs.vsctl(['set', 'bridge', 'lab', 'external_ids:rebooted=yes']);
  process.send('rebooted');
}

process.on('message', ({ signal, chatterOn, isReboot }) => {
  if (isReboot) reboot();
  else if (chatterOn) chatter(chatterOn);
  else process.kill(Number(readFileSync(`${ovs.env.OVS_RUNDIR}/ovs-vswitchd.pid`, 'utf8')), signal);
});
process.on('disconnect', () => process.exit());
process.send(ovs.env);
