// What a run would send, in the order of sending, for a dry run.
import type { Cabling } from '../device.js';
import type { CommandPlan } from '../management.js';
import { THIS_HOST } from '../ssh/host-address.js';
import { PicosCommands, portsOf } from './commands.js';
import type { Pica8Settings } from './settings.js';

function planTakeOver(commands: PicosCommands): [taking: CommandPlan, givingBack: CommandPlan] {
  const columns = { port: ['COLUMN=VALUE'], interface: ['COLUMN=VALUE'] };
  const saved = { name: 'PORT', bridge: 'ITS-BRIDGE', columns, looseNumber: 'NUMBER' };
  const changes = commands.removal(saved);
  const taking = [
    ...commands.describePort(saved.name),
    commands.mirroredPorts,
    commands.rehearsal(saved),
    ...changes.flatMap((change) => change.commands),
  ];
  return [
    [{ when: 'To take over each of those ports that another bridge has', commands: taking }],
    [
      {
        when: 'To put each port back that was taken over',
        commands: changes.toReversed().flatMap((change) => change.undo),
      },
    ],
  ];
}

export function planPica8(
  settings: Pica8Settings,
  { ports: cables, loopPorts, takeOver }: Cabling,
): CommandPlan {
  const commands = new PicosCommands(settings, 'RUN');
  const ports = portsOf(
    settings,
    cables.map(({ port }) => port),
    loopPorts,
  );
  const bridge = commands.bridge(ports, THIS_HOST);
  const wanted = { period: 'PERIOD', pollingSeconds: 'SECONDS', headerBytes: 'BYTES' };
  const sflow = commands.sflow(wanted, THIS_HOST);
  const { version, inventory, uptime } = commands;
  const [taking, givingBack] = takeOver ? planTakeOver(commands) : [[], []];
  return [
    { when: 'To identify the switch', commands: [version, inventory, uptime] },
    { when: 'To check that the bridge and its ports are free', commands: [commands.namesInUse] },
    ...taking,
    { when: `To set up ${bridge.what}`, commands: [...bridge.commands, commands.readBack(ports)] },
    { when: 'To identify it again, now and after the last case', commands: [version, inventory] },
    {
      when: 'In each sFlow case, with its own figures',
      commands: [commands.ifIndexes(ports), ...sflow.commands],
    },
    { when: 'To undo that, after the case', commands: sflow.undo },
    { when: 'When a case fails', commands: commands.diagnostics() },
    { when: 'When the control channel is lost', commands: [uptime] },
    {
      when: `To undo ${bridge.what}, if the first answer shows it to be ours`,
      commands: bridge.undo,
    },
    ...givingBack,
  ];
}
