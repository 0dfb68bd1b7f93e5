// The first process in the benchmark's namespaces. It runs Ryu's tester against a private Open
// vSwitch, and prints the verdicts as JSON. Arguments: the patterns, the tester's file, a version,
// and `uncached` to turn the switch's cache of flows off.
import { turnOffloadsOff } from '../harness/drivers/virtual-cables.js';
import { startPrivateOvs } from '../harness/drivers/ovs/private-ovs.js';
import { prepareSandbox } from '../harness/testbed/sandbox.js';
import { packageRoot } from '../harness/system/shipped-files.js';
import { runProgram } from '../harness/system/programs.js';
import { execa } from 'execa';
import type { PeerVerdict } from './ryu.js';

const [patterns = '', tester = '', version = 'openflow13', cache = 'cached'] =
  process.argv.slice(2);
const END = '---  Test end  ---';
const PORTS = [1, 2, 3];
/** In the order of the datapath ids that the tester expects. */
const BRIDGES = ['target', 'tester'];

/** A file's title stands at the margin, a case is indented once, and what went wrong twice. */
function verdictsIn(lines: readonly string[]): PeerVerdict[] {
  const verdicts: PeerVerdict[] = [];
  let file = '';
  for (const line of lines) {
    const [, description, word] = /^ {4}(\S.*?) +(OK|ERROR)$/.exec(line) ?? [];
    const last = verdicts.at(-1);
    if (description !== undefined) verdicts.push({ file, description, isOk: word === 'OK' });
    else if (line.startsWith(' ') && last) last.detail = line.trim();
    else if (/^\w/.test(line) && !/^(dpid=|waiting for)/.test(line)) file = line;
  }
  return verdicts;
}

const runtimeDir = await prepareSandbox('network', [packageRoot, process.execPath, patterns]);
const ends = BRIDGES.flatMap((bridge) => PORTS.map((port) => `${bridge}${port}`));
const commands = [
  'link set lo up',
  ...PORTS.map((port) => `link add target${port} type veth peer name tester${port}`),
  ...ends.map((name) => `link set ${name} up`),
];
await runProgram('ip', ['-batch', '-'], { input: commands.join('\n') });
await Promise.all(ends.map((name) => turnOffloadsOff(name)));
const ovs = await startPrivateOvs(runtimeDir, 'userspace');
await ovs.vsctl(
  ...BRIDGES.flatMap((bridge, index) => [
    ['add-br', bridge],
    ['set', 'bridge', bridge, 'datapath_type=netdev', 'fail_mode=secure'],
    ['set', 'bridge', bridge, `protocols=OpenFlow${index === 0 ? version.slice(-2) : 13}`],
    ['set', 'bridge', bridge, `other_config:datapath-id=${`${index + 1}`.padStart(16, '0')}`],
    ['set', 'bridge', bridge, 'other_config:disable-in-band=true'],
    ['set-controller', bridge, 'tcp:127.0.0.1:6653'],
    ...PORTS.flatMap((port) => [
      ['add-port', bridge, `${bridge}${port}`],
      ['set', 'interface', `${bridge}${port}`, `ofport_request=${port}`],
    ]),
  ]),
);
// Otherwise the bridges' pauses between calls would count against the tester.
await ovs.vsctl(...BRIDGES.map((bridge) => ['set', 'controller', bridge, 'max_backoff=1000']));

if (cache === 'uncached')
  await ovs.vsctl(['set', 'open_vswitch', '.', 'other_config:flow-limit=0']);

const startedAtMs = performance.now();
const options = ['--test-switch-dir', patterns, '--test-switch-target-version', version];
const manager = execa('osken-manager', ['--ofp-listen-host', '127.0.0.1', ...options, tester], {
  detached: true,
  reject: false,
});
const lines: string[] = [];
for await (const line of manager.iterable({ from: 'stderr' })) {
  lines.push(line);
  console.error(line);
  if (line.includes(END)) break;
}
const seconds = (performance.now() - startedAtMs) / 1000;
if (!lines.at(-1)?.includes(END)) throw new Error("Ryu's tester did not finish.");
// The namespaces end with this process, and all the others with them.
process.stdout.write(JSON.stringify({ seconds, verdicts: verdictsIn(lines) }), () =>
  process.exit(0),
);
