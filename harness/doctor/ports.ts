// Link state and speed, at both ends of each cable.
import type { PortBinding } from '../drivers/device.js';
import type { Channel } from '../openflow/channel.js';
import type { PortDescription } from '../openflow/v13/ports.js';
import { awaitLinks, linkMode, linkTrouble } from '../testbed/links.js';
import type { Loop } from '../testbed/network/written.js';
import { describePorts, findPort } from '../testbed/testbed.js';
import type { Checklist } from './checklist.js';

export interface ListedCable extends PortBinding {
  /** Where its port is written. */
  place: string;
}

/** The fastest shipped cases offer a few hundred Mbit/s. */
const AMPLE_MEGABITS = 1000;

function formatSpeed(megabits: number | undefined): string {
  if (!megabits) return 'an unknown speed';
  return megabits < 1000 ? `${megabits} Mbit/s` : `${megabits / 1000} Gbit/s`;
}

/** Gives the interfaces that have link. */
export async function checkHostLinks(
  checklist: Checklist,
  names: readonly string[],
  interrupt: AbortSignal,
): Promise<string[]> {
  const links = await awaitLinks(names, interrupt);
  for (const link of links) {
    const trouble = linkTrouble(link);
    const { megabits, isHalfDuplex } = await linkMode(link.name);
    const text = `${link.name} is up at ${formatSpeed(megabits)}`;
    if (trouble !== undefined) checklist.problem('Links', trouble);
    else if (isHalfDuplex)
      checklist.problem(
        'Links',
        `${text}, half duplex, so collisions would lose frames.`,
        `Turn autonegotiation on at both ends: \`ethtool -s ${link.name} autoneg on\`.`,
      );
    else if (megabits !== undefined && megabits < AMPLE_MEGABITS)
      checklist.notes('Links', [`${text}. Cases that need more will be inconclusive.`]);
    else checklist.ok('Links', text);
  }
  return links.flatMap(({ name, state }) => (state === 'up' ? [name] : []));
}

function ailmentOf({ config, state }: PortDescription): [what: string, fix: string] | undefined {
  if (config.includes('portDown')) return ['is disabled', 'Enable it on the switch.'];
  if (state.includes('linkDown'))
    return ['has no link', 'Check its cable, and its speed settings.'];
  if (state.includes('blocked')) return ['is blocked', 'Turn spanning tree off on it.'];
  if (config.includes('noRecv') || config.includes('noFwd'))
    return ['is set to drop frames', "Clear the port's OFPPC_NO_RECV and OFPPC_NO_FWD flags."];
  return undefined;
}

/** Gives all the ports that the switch has. */
export async function checkSwitchPorts(
  checklist: Checklist,
  channel: Channel,
  cables: readonly ListedCable[],
  loops: readonly Loop[],
): Promise<PortDescription[]> {
  const known = await describePorts(channel);
  const loopEnds = loops.flatMap(({ out, back, place }) =>
    [out, back].map((port) => ({ port, place })),
  );
  for (const { port, place } of [...cables, ...loopEnds]) {
    try {
      const found = findPort(port, known, place);
      const name = `port ${found.portNo} (${found.name})`;
      const ailment = ailmentOf(found);
      if (ailment) checklist.problem('Ports', `${name} ${ailment[0]}.`, ailment[1]);
      else checklist.ok('Ports', `${name} is up at ${formatSpeed(found.currentKbps / 1000)}`);
    } catch (error) {
      checklist.problem(
        'Ports',
        error,
        'Name one of those, or add the port to the OpenFlow instance.',
      );
    }
  }
  return known;
}
