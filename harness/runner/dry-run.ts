// What a run would send to its switch. It starts nothing, logs in nowhere and writes no file.
import type { DriverContext } from '../drivers/driver.js';
import type { CommandPlan } from '../drivers/management.js';
import { commandPlan, isVirtual } from '../drivers/registry.js';
import { journalOf } from '../drivers/ssh/access.js';
import { THIS_HOST } from '../drivers/ssh/host-address.js';
import { peerOf } from '../drivers/ssh/settings.js';
import { plainText } from '../report/terminal.js';
import { inUndoOrder, leftoversOf } from '../system/undo-log-file.js';
import { linksOf } from '../testbed/network/graph.js';
import { graphWithLoops } from '../testbed/network/written.js';
import type { Topology } from '../testbed/topology.js';
import { formatCount } from '../verdicts/figures.js';
import type { Job } from './job.js';

/** The ports as a run would find them, short of asking Mininet for a network that it builds. */
function portsOf(topology: Topology): Pick<DriverContext, 'ports' | 'loopPorts'> {
  const { device, ports, network, loops } = topology;
  const graph =
    network && 'graph' in network && graphWithLoops(network.graph, network.device, loops);
  const links = graph ? linksOf(graph, graph.device) : undefined;
  const loopPorts = links
    ? links.filter(({ near, far }) => near.node === far.node).map(({ near }) => near.port)
    : loops.flatMap(({ out, back }) => [out, back]);
  if (!('standIn' in device) || !device.standIn) return { ports, loopPorts };
  const numbers =
    links?.map(({ near }) => near.port) ??
    Array.from({ length: device.standIn.portCount }, (_, index) => index + 1);
  return { ports: numbers.map((port) => ({ port, interface: '' })), loopPorts };
}

function introduction({ device, network }: Topology, hasCommands: boolean): string[] {
  if ('ssh' in device && device.ssh) {
    return [
      `A run would log in to ${peerOf(device.ssh)} as ${device.ssh.user}, and send these commands.`,
      `${THIS_HOST} stands for this host's address on the way to the switch.`,
    ];
  }
  if (hasCommands) {
    const isGuess = network !== undefined && 'request' in network;
    return [
      'A run would start a stand-in in namespaces of its own, and send it these commands.',
      ...(isGuess ? ['Mininet decides its ports. Shown are those of portCount and loops.'] : []),
    ];
  }
  return [
    isVirtual(device)
      ? `The ${device.driver} driver starts a switch of its own, in namespaces that vanish with the run. No command goes to any other.`
      : `The ${device.driver} driver has no commands: it speaks only OpenFlow, to a switch that is set up already.`,
  ];
}

function recovery({ device }: Topology): CommandPlan {
  if (!('ssh' in device) || !device.ssh) return [];
  const { folder, key } = journalOf(device.ssh);
  return inUndoOrder(leftoversOf(folder, key)).map(({ what, undo }) => ({
    when: `To undo ${what}, which an earlier run left`,
    commands: undo,
  }));
}

/** Commands stand alone on their lines, and all else is a comment. */
export function dryRunText({ topology, result, request }: Job): string {
  const plan = commandPlan(topology.device, {
    ...portsOf(topology),
    openflow: topology.openflow,
    takeOver: request.takeOver,
  });
  const cases = formatCount(result.run.planned, 'case');
  const comments = [
    `Dry run of ${topology.name}: nothing is sent or changed.`,
    ...introduction(topology, plan.length > 0),
    `${cases} would add flows and meters over OpenFlow, send test frames, and remove what they added.`,
    ...(topology.ports.length === 0
      ? []
      : [
          `For the run, ${topology.ports.map((one) => one.interface).join(', ')} would be up, without IPv6 and receive offloads.`,
        ]),
  ];
  const comment = (text: string): string => `# ${text.replace(/\s+/g, ' ')}`;
  // A driver first makes sure of whom it talks to.
  const groups = plan
    .toSpliced(1, 0, ...recovery(topology))
    .map(({ when, commands }) => [comment(when), ...commands].join('\n'));
  return plainText([comments.map(comment).join('\n'), ...groups].join('\n\n'));
}
