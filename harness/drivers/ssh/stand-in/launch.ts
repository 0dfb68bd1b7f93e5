// Starts a stand-in as a process of its own, with a host key and a password made for it.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { z } from 'zod';
import { startDaemon } from '../../../system/daemon.js';
import { within } from '../../../system/namespace.js';
import { knownHostName } from '../known-hosts.js';
import { holdSecrets } from '../secrets.js';
import { sshSchema, type SshSettings } from '../settings.js';
import { StandInFolder, type startSchema } from './folder.js';

export interface StandInRequest {
  /** A module that calls `serveStandIn`. */
  script: URL;
  folder: string;
  user: string;
  isOld?: boolean;
  /** Passed on to the script. */
  device: unknown;
  /** Puts it in another network namespace than this process's. */
  enter?: readonly string[];
}

export interface StandIn {
  folder: string;
  ssh: SshSettings;
  postMortem(): string | undefined;
  stop(): Promise<void>;
}

export const STAND_IN_HOST = '127.0.0.1';

/** In PEM, and in the form that known_hosts has after the host's name. */
export async function makeHostKey(isOld: boolean): Promise<{ pem: string; line: string }> {
  const { default: ssh2 } = await import('ssh2');
  const { privateKey } = isOld
    ? generateKeyPairSync('rsa', { modulusLength: 2048 })
    : generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  const pem = privateKey.export({ type: isOld ? 'pkcs1' : 'sec1', format: 'pem' }).toString();
  const key = ssh2.utils.parseKey(pem);
  if (key instanceof Error) throw key;
  return { pem, line: `${key.type} ${key.getPublicSSH().toString('base64')}` };
}

export async function launchStandIn(request: StandInRequest): Promise<StandIn> {
  const { script, user, device, isOld = false, enter = [] } = request;
  mkdirSync(request.folder, { recursive: true, mode: 0o700 });
  const folder = new StandInFolder(request.folder);
  const hostKey = await makeHostKey(isOld);
  const password = randomBytes(18).toString('base64url');
  const start: z.infer<typeof startSchema> = {
    user,
    password,
    hostKey: hostKey.pem,
    isOld,
    device,
  };
  folder.write('start', JSON.stringify(start));
  const command = within(enter, process.execPath, fileURLToPath(script), folder.path);
  const daemon = startDaemon('The stand-in', command);
  try {
    await daemon.until(() => folder.read('port') !== '');
  } catch (error) {
    await daemon.stop();
    throw error;
  }
  const port = Number(folder.read('port'));
  const passwordEnv = `STAND_IN_PASSWORD_${port}`;
  holdSecrets({ [passwordEnv]: password });
  const ssh = sshSchema.parse({
    host: STAND_IN_HOST,
    port,
    user,
    passwordEnv,
    knownHosts: folder.pathOf('known_hosts'),
    oldAlgorithms: isOld,
  });
  folder.write('known_hosts', `${knownHostName(ssh)} ${hostKey.line}\n`);
  return {
    folder: folder.path,
    ssh,
    postMortem: (): string | undefined => daemon.postMortem(),
    stop: (): Promise<void> => daemon.stop(),
  };
}
