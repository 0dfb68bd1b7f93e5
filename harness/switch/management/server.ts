// The switch's side of management: what it starts with, and what it is told later.
import { serveRequests } from '../../system/calls.js';
import type { Switch } from '../control/requests.js';
import type { Datapath } from '../datapath.js';
import type { SwitchSettings } from '../launch.js';
import { openOutlet } from '../sampling/outlet.js';
import { AGENT_RANGES } from '../sampling/sflow-agent.js';
import type { ControllerStatus, ManagementRequest, SflowExport } from './client.js';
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

async function obey(
  datapath: Datapath,
  ways: ControllerWays,
  request: ManagementRequest,
): Promise<unknown> {
  switch (request.type) {
    case 'setSflow':
      if (request.settings) await startSflow(datapath, request.settings);
      else datapath.sflow.stop();
      return undefined;
    case 'setIpfix': {
      const outlet = request.collector && (await openOutlet(request.collector));
      datapath.ipfix.setCollector(request.collectorSetId, outlet);
      return undefined;
    }
    case 'addController':
      return ways.add(request);
    case 'removeController':
      ways.remove(request);
      return undefined;
    case 'controllers':
      return ways.list();
  }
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
    await serveRequests(settings.managementPath, (request: ManagementRequest) =>
      obey(datapath, ways, request),
    );
  return ways.list();
}
