// Writes a new topology file.
import { parse as parsePath } from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import type { Driver } from '../../drivers/define-driver.js';
import { loadDriver } from '../../drivers/registry.js';
import { InputError } from '../../system/errors.js';
import { spareInterfaces } from '../host-interfaces.js';
import { writeNewFile } from './new-file.js';
import { type PortMap, readFaucetPorts, readOftestPorts } from './port-maps.js';
import { type DriverName, templates, topologyText } from './template.js';

export interface InitRequest {
  driver: DriverName;
  address?: string;
  /** The path of a hw_switch_config.yaml. */
  faucet?: string;
  /** Each such as `1@eth1`. */
  interface: string[];
}

export interface Written {
  remarks: string[];
  /** Whether the file has lines that the user must fill in. */
  hasBlanks: boolean;
}

function portMapOf({
  driver,
  address,
  faucet,
  interface: pairs,
}: InitRequest): PortMap | undefined {
  if (!templates[driver].isCabled && (pairs.length > 0 || (faucet ?? address) !== undefined))
    throw new InputError(
      `The ${driver} driver makes its own switch and ports, so it takes no --address, --faucet or --interface.`,
    );
  if (faucet !== undefined) return readFaucetPorts(faucet);
  return pairs.length > 0 ? readOftestPorts(pairs) : undefined;
}

/** Only the address and the ports come from the user, so only they can be wrong. */
function requireLoadable(driver: Driver, text: string, { ports = [] }: Partial<PortMap>): void {
  const checked = z.object({ device: driver.schema }).safeParse(parse(text));
  if (!checked.success)
    throw new InputError(`--address ${checked.error.issues[0]?.message ?? 'is wrong'}.`);
  for (const { port, interface: name } of ports) {
    const problem = driver.checkPort(port);
    if (problem !== undefined) throw new InputError(`The port of ${name} ${problem}.`);
  }
}

/** `typedPath` is the path as it would be typed in a shell. */
export async function writeTopology(
  path: string,
  typedPath: string,
  request: InitRequest,
): Promise<Written> {
  const { driver, address } = request;
  const map = portMapOf(request);
  // They are only a hint, so a host without `ip` gets its file all the same.
  const spare = map || !templates[driver].isCabled ? [] : await spareInterfaces().catch(() => []);
  const text = topologyText(driver, {
    name: parsePath(path).name || 'lab',
    path: typedPath,
    address,
    spare,
    ...map,
  });
  requireLoadable(await loadDriver(driver), text, map ?? {});
  writeNewFile(path, text);
  // A vendor's driver sets the switch's controller itself.
  return {
    remarks: driver === 'openflow' ? (map?.remarks ?? []) : [],
    hasBlanks: text.includes('CHANGE ME'),
  };
}
