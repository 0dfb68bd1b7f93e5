// From settings to a connection that is checked and authenticated.
import type { Algorithms, Client, ServerHostKeyAlgorithm } from 'ssh2';
import { formatAddress } from '../../system/address.js';
import { RigError } from '../../system/errors.js';
import { authHandlerFor, wantsNewPassword } from './authentication.js';
import { quoted, SshLost } from './failures.js';
import { fingerprintOf, hostKeyProblem, type KnownKey, knownKeysOf } from './known-hosts.js';
import type { SshSettings } from './settings.js';

export interface Login {
  client: Client;
  hostKeyFingerprint: string;
  isStandIn: boolean;
}

/** A stand-in says this before the login, so that no run can take it for hardware. */
export const STAND_IN_BANNER = 'This is a switchproof stand-in, not a real switch.';

const KEEP_ALIVE = { keepaliveInterval: 5000, keepaliveCountMax: 6 };
const HOST_KEYS: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
];
const OLD_HOST_KEYS: ServerHostKeyAlgorithm[] = ['ssh-rsa', 'ssh-dss'];
const appended = <Name>(...append: Name[]): Record<'append' | 'prepend' | 'remove', Name[]> => ({
  append,
  prepend: [],
  remove: [],
});
const OLD_ALGORITHMS: Algorithms = {
  kex: appended(
    'diffie-hellman-group14-sha1',
    'diffie-hellman-group-exchange-sha1',
    'diffie-hellman-group1-sha1',
  ),
  cipher: appended('aes256-cbc', 'aes192-cbc', 'aes128-cbc', '3des-cbc'),
  hmac: appended('hmac-sha1-96', 'hmac-md5'),
};

/** A server with several keys must show the one that is known, so those kinds are asked for first. */
function algorithmsFor({ oldAlgorithms }: SshSettings, known: readonly KnownKey[]): Algorithms {
  const isKnown = (algorithm: string): number =>
    Number(
      known.some(
        ({ type, isRevoked }) => !isRevoked && type === algorithm.replace(/^rsa-.*/, 'ssh-rsa'),
      ),
    );
  const offered = oldAlgorithms ? [...HOST_KEYS, ...OLD_HOST_KEYS] : HOST_KEYS;
  return {
    ...(oldAlgorithms ? OLD_ALGORITHMS : {}),
    serverHostKey: offered.toSorted((one, other) => isKnown(other) - isKnown(one)),
  };
}

function loginFailure(settings: SshSettings, error: Error & { level?: string }): RigError {
  const { oldAlgorithms, timeoutSeconds } = settings;
  const peer = formatAddress(settings);
  if (error.level === 'agent') return new RigError(`The SSH agent failed: ${error.message}.`);
  if (error.message.includes('no matching')) {
    const advice = oldAlgorithms ? '' : ' For old firmware, set `oldAlgorithms: true` under ssh.';
    return new RigError(
      `${peer} shares no SSH algorithm with us: ${quoted(error.message)}.${advice}`,
    );
  }
  const cause = error.message.includes('ECONNREFUSED')
    ? 'nothing listens on that port'
    : quoted(error.message);
  const isLate = error.level === 'client-timeout';
  return new SshLost(
    `${peer} cannot be reached over SSH: ${isLate ? `no login in ${timeoutSeconds} s` : cause}.`,
  );
}

export async function logIn(settings: SshSettings): Promise<Login> {
  const { default: ssh2 } = await import('ssh2');
  const known = knownKeysOf(settings);
  const login = { client: new ssh2.Client(), hostKeyFingerprint: '', isStandIn: false };
  const { client } = login;
  const fail = (error: Error): void => void client.emit('error', error);
  const authHandler = await authHandlerFor(settings, fail);
  return new Promise((resolve, reject) => {
    client.on('banner', (text) => (login.isStandIn ||= text.includes(STAND_IN_BANNER)));
    client.on('error', (error) => {
      reject(error instanceof RigError ? error : loginFailure(settings, error));
      client.destroy();
    });
    client.on('close', () => reject(loginFailure(settings, new Error('It hung up'))));
    client.on('change password', () => fail(wantsNewPassword(formatAddress(settings))));
    client.on('ready', () => resolve(login));
    client.connect({
      host: settings.host,
      port: settings.port,
      username: settings.user,
      readyTimeout: settings.timeoutSeconds * 1000,
      algorithms: algorithmsFor(settings, known),
      ...KEEP_ALIVE,
      hostVerifier(key: Buffer): boolean {
        const problem = hostKeyProblem(settings, known, key);
        if (problem !== undefined) reject(new RigError(problem));
        login.hostKeyFingerprint = fingerprintOf(key);
        return problem === undefined;
      },
      authHandler,
    });
    client.setNoDelay(true);
  });
}
