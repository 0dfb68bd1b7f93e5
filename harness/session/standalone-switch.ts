// The reference switch by itself, on interfaces of this host.
import { createInterface } from 'node:readline';
import { execa } from 'execa';
import { switchCommand, type SwitchSettings } from '../switch/launch.js';
import { InputError, RigError } from '../system/errors.js';
import { programFailure } from '../system/programs.js';
import { requireSpareInterfaces } from '../testbed/host-interfaces.js';
import { readLinks, requireLinks } from '../testbed/links.js';
import { interfaceResource } from './lock-keys.js';
import { takeLocks, thisCommand } from './lock.js';

const MAX_PORTS = 64;

export async function lockInterfaces(interfaces: readonly string[]): Promise<void> {
  if (interfaces.length === 0 || interfaces.length > MAX_PORTS)
    throw new InputError(`Name 1 to ${MAX_PORTS} interfaces, which become ports 1, 2 and so on.`);
  const twice = interfaces.find((name, index) => interfaces.indexOf(name) !== index);
  if (twice !== undefined) throw new InputError(`${twice} is named twice. Each is one port.`);
  await requireSpareInterfaces(
    interfaces.map((name, index) => {
      const place = `Port ${index + 1}`;
      return { port: index + 1, interface: name, places: { port: place, interface: place } };
    }),
  );
  requireLinks(readLinks(interfaces));
  await takeLocks(interfaces.map(interfaceResource), {
    holder: thisCommand(),
    ifTaken: { advice: 'Wait for it.' },
  });
}

/** Returns when the user stops it. */
export async function superviseSwitch(settings: SwitchSettings): Promise<void> {
  const [program, ...args] = switchCommand(settings);
  const child = execa(program, args, {
    stdin: 'ignore',
    stdout: 'inherit',
    buffer: false,
    reject: false,
  });
  const said: string[] = [];
  // cap warns of every interface that has no IPv4 address.
  createInterface(child.stderr).on('line', (line) => /^(warning|$)/i.test(line) || said.push(line));
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.once(signal, () => child.kill(signal));
  const result = await child;
  if (result.signal === 'SIGINT' || result.signal === 'SIGTERM') return;
  if (result.code === 'ENOENT') throw programFailure(program, result);
  if (said.some((line) => line.includes('cb_packets')))
    throw new RigError('The switch stopped, since one of its interfaces was set down or removed.');
  const cause = said.find((line) => /^\w*Error: /.test(line)) ?? said.at(-1) ?? result.signal;
  throw new RigError(`The switch stopped. ${cause ?? ''}`.trim());
}
