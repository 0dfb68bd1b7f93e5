// The cabling as traced, against the cabling as written.
import type { PortBinding } from '../drivers/device.js';
import type { Channel } from '../openflow/channel.js';
import type { PortDescription } from '../openflow/v13/ports.js';
import { plainText } from '../report/terminal.js';
import { portsBlock } from '../testbed/init/ports-block.js';
import { portNamed } from '../testbed/testbed.js';
import type { Checklist } from './checklist.js';
import { type Trace, traceCables } from './tracing.js';

export interface WrittenCables {
  channel: Channel;
  table: number;
  cables: readonly PortBinding[];
  /** The listed interfaces that may be used and have link. */
  linked: readonly string[];
  known: PortDescription[];
}

const TOPIC = 'Cables';

function portOf({ entersAt, hears, leaksTo }: Trace): number | undefined {
  if (leaksTo.length > 0) return undefined;
  return entersAt ?? (hears.length === 1 ? hears[0] : undefined);
}

/** A front panel may show the name and not the number. */
function labelOf(port: PortBinding['port'], known: PortDescription[]): string {
  const { portNo = port, name = '' } = portNamed(port, known) ?? {};
  return ['', `${portNo}`].includes(name) ? `port ${portNo}` : `port ${portNo} (${name})`;
}

/** What is wrong with a cable, wherever the topology says that it leads. */
function faultOf(trace: Trace, traces: readonly Trace[]): [what: string, fix: string] | undefined {
  const { interface: name, entersAt, hears, leaksTo } = trace;
  const port = portOf(trace);
  if (leaksTo.length > 0)
    return [
      `Frames from ${name} reach ${leaksTo.join(', ')} without passing the switch's flows.`,
      'Cable each interface straight to a port that OpenFlow controls.',
    ];
  if (port === undefined)
    return [
      `${name} has link, but no frame shows a way between it and the switch.`,
      'Check that its cable leads to this switch, and to a port of the OpenFlow instance.',
    ];
  const peers = traces.filter((other) => other !== trace && portOf(other) !== undefined);
  const twin = peers.find((other) => portOf(other) === port);
  if (twin)
    return [
      `${name} and ${twin.interface} both lead to port ${port}.`,
      'Give each interface a cable and a port of its own.',
    ];
  if (peers.length > 0 && !hears.includes(port))
    return [
      `${name} leads to port ${port}, but full-size frames from that port do not reach it.`,
      "Check the cable, and the port's MTU and VLAN.",
    ];
  if (entersAt === undefined && peers.some((other) => other.entersAt !== undefined))
    return [
      `${name} hears port ${port}, but its own frames do not reach the switch.`,
      "Check the cable, and the port's VLAN.",
    ];
  return undefined;
}

/** Ports keep their order and spelling, since cases send from the first to the second. */
function corrected(
  { cables, known }: WrittenCables,
  found: ReadonlyMap<string, number>,
): PortBinding[] {
  const interfaceAt = new Map([...found].map(([name, port]) => [port, name]));
  const numberOf = ({ port }: PortBinding): number => portNamed(port, known)?.portNo ?? -1;
  const usesNames = cables.every(({ port }) => known.some(({ name }) => name === port));
  const listed = cables.flatMap((cable) => {
    const name = interfaceAt.get(numberOf(cable));
    if (name !== undefined) return [{ port: cable.port, interface: name }];
    return found.has(cable.interface) ? [] : [cable];
  });
  const unlisted = [...interfaceAt].filter(
    ([port]) => !cables.some((cable) => numberOf(cable) === port),
  );
  return [
    ...listed,
    ...unlisted.map(([port, name]) => ({
      port: (usesNames ? portNamed(port, known)?.name : undefined) ?? port,
      interface: name,
    })),
  ];
}

export async function checkCables(checklist: Checklist, cabling: WrittenCables): Promise<void> {
  const { channel, table, cables, linked, known } = cabling;
  const ports = cables.flatMap(({ port }) => portNamed(port, known)?.portNo ?? []);
  const traces = await traceCables({ channel, table, interfaces: linked, ports });
  const found = new Map<string, number>();
  const differences: string[] = [];
  for (const trace of traces) {
    const [port, fault] = [portOf(trace), faultOf(trace, traces)];
    const written = cables.find((cable) => cable.interface === trace.interface)?.port ?? '';
    if (fault) checklist.problem(TOPIC, ...fault);
    if (port === undefined) continue;
    found.set(trace.interface, port);
    const text = `${trace.interface} is cabled to ${labelOf(port, known)}`;
    if (portNamed(written, known)?.portNo !== port)
      differences.push(`${text}, not to ${labelOf(written, known)}.`);
    else if (!fault) checklist.ok(TOPIC, text);
  }
  if (found.size > 0 && traces.every(({ entersAt }) => entersAt === undefined))
    checklist.notes(TOPIC, [
      'The switch sent no packet-in, so only the listed ports were tried. The punt suite needs them.',
    ]);
  if (differences.length === 0) return;
  checklist.problem(
    TOPIC,
    differences.join('\n'),
    "Move the cables, or replace the topology's ports with these:",
  );
  // At the margin, so that it can be pasted.
  console.log(plainText(`\n${portsBlock(corrected(cabling, found)).join('\n')}\n`));
}
