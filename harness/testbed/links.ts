// The links of this host's test interfaces.
import { execaSync } from 'execa';
import { z } from 'zod';
import { RigError } from '../system/errors.js';
import { programFailure, runProgram } from '../system/programs.js';
import { pollUntil } from '../system/waiting.js';

/** A copper link of 10 Gbit/s takes several seconds to train. */
export const LINK_TIMEOUT_MS = 12_000;

const linkSchema = z.object({
  ifname: z.string(),
  flags: z.array(z.string()),
  stats64: z.object({ tx: z.object({ carrier_changes: z.number().default(0) }) }).optional(),
});

export interface LinkState {
  name: string;
  state: 'up' | 'noLink' | 'down' | 'gone';
  /** How often the link has come or gone. It shows a break that was over before anyone looked. */
  changes?: number;
}

/** Synchronous, so that a verdict can be checked against it at the moment when it is recorded. */
export function readLinks(names: readonly string[]): LinkState[] {
  const answer = execaSync('ip', ['-json', '-stats', '-stats', 'link', 'show'], {
    reject: false,
    timeout: 15_000,
  });
  if (answer.failed) throw programFailure('ip', answer);
  const all = z.array(linkSchema).parse(JSON.parse(answer.stdout));
  return names.map((name) => {
    const one = all.find(({ ifname }) => ifname === name);
    if (!one) return { name, state: 'gone' };
    const carrier = one.flags.includes('LOWER_UP') ? 'up' : 'noLink';
    const changes = one.stats64?.tx.carrier_changes;
    return { name, state: one.flags.includes('UP') ? carrier : 'down', changes };
  });
}

export function linkTrouble({ name, state }: LinkState): string | undefined {
  return {
    up: undefined,
    noLink: `${name} has no link. Check its cable and the switch's port.`,
    down: `${name} is down. Bring it up with \`ip link set ${name} up\`, and keep NetworkManager off it.`,
    gone: `${name} is gone from this host.`,
  }[state];
}

export function requireLinks(links: readonly LinkState[]): void {
  const troubles = links.flatMap((link) => linkTrouble(link) ?? []);
  if (troubles.length > 0) throw new RigError(troubles.join(' '));
}

/** Gives links that were just set up, at either end, the time to come up. */
export async function awaitLinks(
  names: readonly string[],
  interrupt: AbortSignal,
): Promise<LinkState[]> {
  let links: LinkState[] = [];
  const isOver = (): boolean => {
    interrupt.throwIfAborted();
    links = readLinks(names);
    return links.every(({ state }) => state !== 'noLink');
  };
  await pollUntil(isOver, LINK_TIMEOUT_MS, 250);
  return links;
}

export interface LinkMode {
  /** Absent where the interface's driver does not tell. */
  megabits?: number;
  isHalfDuplex: boolean;
}

export async function linkMode(name: string): Promise<LinkMode> {
  const text = await runProgram('ethtool', [name]).catch(() => '');
  const speed = /^\s*Speed: (\d+)Mb\/s/m.exec(text)?.[1];
  return {
    megabits: speed === undefined ? undefined : Number(speed),
    isHalfDuplex: /^\s*Duplex: Half/m.test(text),
  };
}
