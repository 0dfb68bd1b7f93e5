// How the switch's process is started. It is a process of its own since `cap` may abort it.
import { fileURLToPath } from 'node:url';
import type { TcpAddress } from '../system/address.js';
import type { SflowExport } from './management/client.js';
import type { HpSettings } from './variants/procurve.js';

export interface SwitchSettings {
  ports: readonly { port: number; interface: string; name?: string }[];
  listen: readonly TcpAddress[];
  connect: readonly TcpAddress[];
  /** In hexadecimal. */
  datapathId: string;
  /** The names of faults and variants. */
  quirks: readonly string[];
  /** For the stand-in of a ProCurve. */
  hp?: HpSettings;
  sflow?: SflowExport;
  /** The Unix socket on which it serves `SwitchManagement`. */
  managementPath?: string;
}

/** The start of the line that the process prints once it forwards and listens. */
export const READY = 'The reference switch is ready';

export function switchCommand(settings: SwitchSettings): [string, ...string[]] {
  const script = fileURLToPath(new URL('../../bundle/switch/main.js', import.meta.url));
  // A small young generation keeps each pause of the collector, and so of forwarding, short.
  const node = [process.execPath, '--max-semi-space-size=4', script, JSON.stringify(settings)];
  // The signal ends the switch even when its parent is killed outright.
  return ['setpriv', '--pdeathsig', 'KILL', ...node];
}
