// The switch's side of management: what it starts with, and what it is told later.
import { serveCalls } from '../../system/calls.js';
import type { Switch } from '../control/requests.js';
import type { Datapath } from '../datapath.js';
import type { SwitchSettings } from '../launch.js';
import { openOutlet } from '../sampling/outlet.js';
import { AGENT_RANGES } from '../sampling/sflow-agent.js';
import type { ControllerStatus, ManagementCalls, SflowExport } from './client.js';
import { ControllerWays } from './controller-ways.js';

const SFLOW_TICK_MS = 20;

async function startSflow({ sflow, ports }: Datapath, settings: SflowExport): Promise<void> {
  for (const name of ['period', 'pollingSeconds', 'headerBytes'] as const) {
    const [value, { min, max }] = [settings[name], AGENT_RANGES[name]];
    const isOff = value === 0 && name !== 'headerBytes';
    if (!isOff && !(Number.isInteger(value) && value >= min && value <= max))
      throw new RangeError(`sFlow's ${name} must be from ${min} to ${max}, not ${value}.`);
  }
  const stranger = settings.ports?.find((port) => !ports.has(port));
  if (stranger !== undefined) throw new RangeError(`The switch has no port ${stranger}.`);
  sflow.start(settings, await openOutlet(settings.collector));
}

function managementOf(datapath: Datapath, ways: ControllerWays): ManagementCalls {
  return {
    async setSflow(settings): Promise<void> {
      if (settings) await startSflow(datapath, settings);
      else datapath.sflow.stop();
    },
    async setIpfix({ collectorSetId, collector }): Promise<void> {
      datapath.ipfix.setCollector(collectorSetId, collector && (await openOutlet(collector)));
    },
    addController: (way) => ways.add(way),
    removeController: (way) => ways.remove(way),
    controllers: () => ways.list(),
  };
}

/** Gives the ways to controllers that the switch starts with. */
export async function startManagement(
  owner: Switch,
  settings: Pick<SwitchSettings, 'listen' | 'connect' | 'sflow' | 'managementPath'>,
): Promise<ControllerStatus[]> {
  const { datapath } = owner;
  const ways = new ControllerWays(owner);
  for (const way of ['listen', 'connect'] as const)
    for (const address of settings[way]) await ways.add({ way, address });
  if (settings.sflow) await startSflow(datapath, settings.sflow);
  setInterval(() => datapath.sflow.tick(), SFLOW_TICK_MS);
  if (settings.managementPath !== undefined)
    await serveCalls(settings.managementPath, managementOf(datapath, ways));
  return ways.list();
}
