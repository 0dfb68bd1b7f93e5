// What a driver can tell of its switch. Only the owner of the testbed is logged in, so workers ask it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { RunningDevice } from '../../drivers/driver.js';
import type { RunContext } from '../../session/run-context.js';
import { sendRequest, serveRequests } from '../../system/calls.js';
import { messageOf } from '../../system/errors.js';

const socketOf = ({ runtimeDir }: RunContext): string => join(runtimeDir, 'diagnostics.sock');

/** In the owner. Gives the function that ends it. */
export async function serveDiagnostics(
  { diagnostics }: RunningDevice,
  context: RunContext,
): Promise<() => void> {
  const server = diagnostics && (await serveRequests(socketOf(context), diagnostics));
  return (): void => void server?.close();
}

/** In a worker. Gives nothing if the driver has none. */
export async function askForDiagnostics(context: RunContext): Promise<string | undefined> {
  if (!existsSync(socketOf(context))) return undefined;
  return sendRequest<string>(socketOf(context), {}).catch(
    (error: unknown) => `They could not be collected: ${messageOf(error)}\n`,
  );
}
