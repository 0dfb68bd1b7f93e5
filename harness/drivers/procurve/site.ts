// Finds room for a run on a switch that others may be using, or says what is in the way.
import { RigError } from '../../system/errors.js';
import { INSTANCE, type Site } from './changes.js';
import { captured, portsIn, type RunningConfig } from './running-config.js';
import { procurvePortProblem, type ProcurveSettings } from './settings.js';
import type { Neighbour } from './show-outputs.js';

export interface Survey {
  config: RunningConfig;
  interfaceNames: ReadonlyMap<number, string>;
  neighbours: readonly Neighbour[];
  refreshSeconds?: number;
  /** The two ends of the SSH connection. */
  route: { host: string; hostMac?: string; switch: string };
}

const MAX_CONTROLLER_ID = 128;

export function portName(port: number | string): string {
  const problem = procurvePortProblem(port);
  if (problem !== undefined) throw new RigError(`A port's name ${problem}.`);
  return `${port}`.toUpperCase();
}

/** A number is a name where the switch has that name, and else the index of an interface. */
export function nameOnSwitch(port: number | string, { interfaceNames }: Survey): string {
  const isName = [...interfaceNames.values()].includes(`${port}`);
  return portName((isName ? undefined : interfaceNames.get(Number(port))) ?? port);
}

function inTheWay(problem: string): never {
  throw new RigError(`${problem} Nothing was changed.`);
}

function homeOf(name: string, { vlans, instances }: RunningConfig): number {
  const tagging = vlans.find(({ tagged }) => tagged.includes(name));
  if (tagging)
    inTheWay(
      `Port ${name} is tagged in VLAN ${tagging.id}, as an uplink is. Use a port without tags.`,
    );
  const home = vlans.find(({ untagged }) => untagged.includes(name));
  if (!home) inTheWay(`The switch has no port ${name}, or has it in a trunk.`);
  const owner = instances.find(({ settings }) =>
    captured(settings, /^member vlan (\S+)/)
      .flatMap(portsIn)
      .includes(`${home.id}`),
  );
  if (owner) {
    inTheWay(
      `Port ${name} is in VLAN ${home.id}, which belongs to the OpenFlow instance ${owner.name}. ` +
        'Use another port, or test that instance with the openflow driver.',
    );
  }
  return home.id;
}

/**
 * Moving the port that SSH takes would also cut off the undo. This host is known by its MAC address,
 * since Linux answers ARP for its IP address on the test interfaces too.
 */
function spareUplinks(names: readonly string[], { config, neighbours, route }: Survey): void {
  for (const { address, mac, port } of neighbours.filter((one) => names.includes(one.port))) {
    if (mac !== route.hostMac && !config.gateways.includes(address)) continue;
    const whom = mac === route.hostMac ? "this host's management interface" : 'its gateway';
    inTheWay(`The switch reaches ${whom}, ${address}, through port ${port}. Use another port.`);
  }
}

function requireRoom({ instances, vlans, openflow }: RunningConfig, vlan: number): void {
  const names = instances.map(({ name }) => name);
  if (names.includes(INSTANCE))
    inTheWay(
      `The switch has an OpenFlow instance ${INSTANCE} that this user's undo log does not list. ` +
        'If no run of another user or host has it, remove it with its controller and its VLAN.',
    );
  if (names.includes('aggregate'))
    inTheWay(
      'The switch has the aggregate OpenFlow instance, which allows no other. Remove it, or test it with the openflow driver.',
    );
  const dormant = instances.find(({ settings }) => settings.includes('enable'));
  if (dormant && !openflow.includes('enable'))
    inTheWay(
      `OpenFlow is off, and turning it on would also start the instance ${dormant.name}. Disable that, or turn OpenFlow on.`,
    );
  if (vlans.some(({ id }) => id === vlan))
    inTheWay(`The switch already has VLAN ${vlan}. Give an unused number as device.vlan.`);
}

export function interfaceWords(way: 'oobm' | number): string {
  return way === 'oobm' ? way : `vlan ${way}`;
}

function controllerOf(
  { controller }: ProcurveSettings,
  { config, route }: Survey,
): Site['controller'] {
  const taken = captured(config.openflow, /^controller-id (\d+) /).map(Number);
  const ids = Array.from({ length: MAX_CONTROLLER_ID }, (_, index) => index + 1);
  const withAddress = config.oobmAddresses.includes(route.switch)
    ? 'oobm'
    : config.vlans.find(({ addresses }) => addresses.includes(route.switch))?.id;
  const way =
    controller.interface ??
    withAddress ??
    inTheWay(
      `The switch's configuration does not hold its address ${route.switch}, which may come from DHCP. ` +
        'Give device.controller.interface: oobm, or the number of the VLAN that leads to this host.',
    );
  return {
    id: ids.find((id) => !taken.includes(id)) ?? inTheWay('The switch has no free controller id.'),
    address: controller.address ?? route.host,
    port: controller.port,
    interface: interfaceWords(way),
  };
}

function refreshOf(during?: number, before?: number): Site['refreshSeconds'] {
  if (during === undefined || during === before) return undefined;
  if (before !== undefined) return { before, during };
  return inTheWay(
    "The switch does not show its counters' refresh rate, so it could not be put back. Leave out device.counterRefreshSeconds.",
  );
}

export function chooseSite(
  settings: ProcurveSettings,
  names: readonly string[],
  survey: Survey,
): Omit<Site, 'openflow'> {
  const { config } = survey;
  requireRoom(config, settings.vlan);
  spareUplinks(names, survey);
  const ports = new Map<number, string[]>();
  for (const name of new Set(names)) {
    const home = homeOf(name, config);
    ports.set(home, [...(ports.get(home) ?? []), name]);
  }
  return {
    vlan: settings.vlan,
    ports,
    disabledPorts: config.disabledPorts.filter((name) => names.includes(name)),
    controller: controllerOf(settings, survey),
    listenPort: settings.listenPort,
    softwarePps: settings.packetInsPerSecond,
    refreshSeconds: refreshOf(settings.counterRefreshSeconds, survey.refreshSeconds),
    isOpenflowEnabled: config.openflow.includes('enable'),
  };
}
