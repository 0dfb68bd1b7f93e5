import { dirname } from 'node:path';
import { z } from 'zod';
import { deviationsSchema } from '../drivers/deviations.js';
import type { PortBinding } from '../drivers/driver.js';
import { deviceSchema, isVirtual, portProblem } from '../drivers/registry.js';
import { settleLogin } from '../drivers/ssh/settings.js';
import { ReservedPort } from '../openflow/reserved.js';
import { fieldsOf, mustBe, textField } from '../system/schema.js';
import { findYaml } from '../system/shipped-files.js';
import { readYamlFile } from '../system/yaml-file.js';
import { interfaceName } from './host-interfaces.js';
import {
  type Loop,
  loopsSchema,
  networkSchema,
  readNetwork,
  topoRequest,
  type WrittenNetwork,
} from './network/written.js';
import { samplingSecondsSchema, sflowSchema } from './sampling-settings.js';

const MAX_PORTS = 64;
const portHint = mustBe('a port number from 1 up, or the name of a port');

const binding = fieldsOf({
  port: z.union(
    [z.int(portHint).min(1).max(ReservedPort.max), z.string(portHint).min(1).max(15)],
    portHint,
  ),
  interface: interfaceName,
});

// No spaces or signs, so that `< 2.6` is not taken for 2.6.
const firmwareVersion = z.string(mustBe('a version such as 3.1')).regex(/^[a-z\d][\w.+/-]{0,99}$/i);

export const knownIssuesSchema = z.array(
  fieldsOf({
    case: textField('a case id'),
    firmware: z
      .union(
        [
          firmwareVersion,
          fieldsOf({ from: firmwareVersion.optional(), to: firmwareVersion.optional() }),
        ],
        mustBe('a version such as 3.1, or a range such as { from: 2.6, to: 2.11 }'),
      )
      .optional(),
    reason: textField('a sentence that says what is wrong'),
    link: textField('an address').optional(),
  }),
  mustBe('a list of entries with a case and a reason'),
);

export type KnownIssue = z.infer<typeof knownIssuesSchema>[number];

export const topologySchema = fieldsOf({
  name: z.union([textField('a name'), z.number().transform(String)], mustBe('a name')),
  device: deviceSchema,
  /** Pins the version. YAML reads it as a number unless it is quoted. */
  openflow: z
    .literal(['1.0', '1.3', 1, 1.3], mustBe('"1.0" or "1.3"'))
    .transform((written) => (Number(written) === 1 ? '1.0' : '1.3'))
    .optional(),
  ports: z
    .array(binding, mustBe(`a list of 2 to ${MAX_PORTS} entries with a port and an interface`))
    .min(2)
    .max(MAX_PORTS)
    .optional(),
  network: networkSchema.optional(),
  loops: loopsSchema.default([]),
  deviations: deviationsSchema.default({}),
  sflow: sflowSchema.optional(),
  samplingSeconds: samplingSecondsSchema.optional(),
  knownIssues: knownIssuesSchema.default([]),
}).superRefine(({ device, ports, network, loops, sflow }, context) => {
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  if (isVirtual(device) && ports) {
    refuse(
      ['ports'],
      `is not allowed: the ${device.driver} driver makes its own. Set device.${'standIn' in device ? 'standIn.' : ''}portCount`,
    );
  }
  if (!isVirtual(device) && !ports) {
    refuse(['ports'], 'is missing. It must list at least two entries with a port and an interface');
  }
  if (isVirtual(device) && !network && loops.length > 0)
    refuse(
      ['loops'],
      `needs a network for the ${device.driver} driver, such as { topo: "single,4" }`,
    );
  if (sflow && device.driver !== 'openflow')
    refuse(['sflow'], `is not allowed: the ${device.driver} driver sets sFlow up itself`);
  const loopPorts = loops.flat();
  loopPorts.forEach((port, index) => {
    if (loopPorts.indexOf(port) < index)
      refuse(['loops', index >> 1], `uses port ${port} a second time`);
  });
  ports?.forEach((entry, index) => {
    const problem = portProblem(device, entry.port);
    if (problem !== undefined) refuse(['ports', index, 'port'], problem);
    for (const field of ['port', 'interface'] as const) {
      if (ports.findIndex((other) => `${other[field]}` === `${entry[field]}`) === index) continue;
      refuse(['ports', index, field], `uses ${entry[field]} again. Each may appear only once`);
    }
  });
});

/** A binding, with where its two fields are written. */
export interface WrittenBinding extends PortBinding {
  places: { port: string; interface: string };
}

export interface Topology extends Omit<
  z.infer<typeof topologySchema>,
  'ports' | 'network' | 'loops'
> {
  ports: WrittenBinding[];
  network?: WrittenNetwork;
  loops: Loop[];
}

/** What `mn --topo` takes, or a `--custom` file with perhaps the same after a comma. */
const MININET_NAME =
  /^(?<topo>(minimal|single|reversed|linear|tree|torus)(,[^/]*)?)$|^(?<custom>.+\.py)(,(?<own>.+))?$/;

/** Open vSwitch as the first switch of a network that is named on the command line. */
function aroundOvs(name: string, topo?: string, customPath?: string): Topology {
  const place = `--topology ${name}`;
  const network = { device: { place }, request: topoRequest(place, topo, customPath) };
  return { ...loadTopology('ovs'), name, network };
}

export function loadTopology(nameOrPath: string): Topology {
  const named = /\.ya?ml$/.test(nameOrPath) ? undefined : MININET_NAME.exec(nameOrPath)?.groups;
  if (named) return aroundOvs(nameOrPath, named.topo ?? named.own, named.custom);
  const path = findYaml(nameOrPath, 'topology', 'topologies');
  const file = readYamlFile(path, topologySchema, ['firmware', 'datapathId']);
  settleLogin(file.value.device, dirname(path));
  const place = file.place.bind(file);
  const loops = file.value.loops.map(([out, back], index) => ({
    out,
    back,
    place: place(['loops', index]),
  }));
  const network = file.value.network && readNetwork(file.value.network, loops, path, place);
  const ports = (file.value.ports ?? []).map((entry, index) => ({
    ...entry,
    places: {
      port: file.place(['ports', index, 'port']),
      interface: file.place(['ports', index, 'interface']),
    },
  }));
  return { ...file.value, ports, network, loops };
}
