// OpenSSH's known_hosts format, as sshd(8) describes it.
import { createHash, createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { messageOf, RigError } from '../../system/errors.js';
import type { SshSettings } from './settings.js';

export interface KnownKey {
  type: string;
  key: Buffer;
  isRevoked: boolean;
  /** File and line. */
  place: string;
}

type Target = Pick<SshSettings, 'host' | 'port' | 'knownHosts'>;

export function knownHostName({ host, port }: Target): string {
  return port === 22 ? host.toLowerCase() : `[${host.toLowerCase()}]:${port}`;
}

export function fingerprintOf(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

export function keyTypeOf(key: Buffer): string {
  const type = key.length < 4 ? '' : key.toString('latin1', 4, 4 + key.readUInt32BE(0));
  return /^[\w@.-]{1,64}$/.test(type) ? type : 'unknown';
}

/** `*` and `?`, without the backtracking that a regular expression would do. */
function matchesPattern(pattern: string, name: string): boolean {
  let [at, star, resumeAt] = [0, -1, 0];
  for (let index = 0; index < name.length;) {
    if (pattern[at] === '*') [star, resumeAt] = [at++, index];
    else if (pattern[at] === '?' || pattern[at] === name[index]) [at, index] = [at + 1, index + 1];
    else if (star >= 0) [at, index] = [star + 1, ++resumeAt];
    else return false;
  }
  return /^\**$/.test(pattern.slice(at));
}

function namesHost(names: string, name: string): boolean {
  if (names.startsWith('|1|')) {
    const [salt = '', hash] = names.slice(3).split('|');
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  }
  const matching = names
    .toLowerCase()
    .split(',')
    .filter((pattern) => matchesPattern(pattern.replace(/^!/, ''), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

/** The keys that the text gives for a name. Certificate authorities are passed over. */
export function keysIn(text: string, path: string, name: string): KnownKey[] {
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    const fields = line.trim().split(/\s+/);
    const marker = fields[0]?.startsWith('@') ? fields.shift() : undefined;
    const [names = '', type = '', base64 = ''] = fields;
    const isRevoked = marker === '@revoked';
    if (names.startsWith('#') || (marker && !isRevoked) || !namesHost(names, name)) return [];
    const key = Buffer.from(base64, 'base64');
    return keyTypeOf(key) === type ? [{ type, key, isRevoked, place: `${path}:${index + 1}` }] : [];
  });
}

function filesOf({ knownHosts }: Target): [string, ...string[]] {
  return knownHosts === undefined
    ? [join(homedir(), '.ssh/known_hosts'), '/etc/ssh/ssh_known_hosts']
    : [knownHosts];
}

/** PowerShell saves the output of ssh-keyscan as UTF-16. */
function readText(path: string): string {
  const bytes = readFileSync(path);
  const zeroAt = bytes.subarray(0, 4).indexOf(0);
  if (zeroAt < 0) return bytes.toString();
  return new TextDecoder(zeroAt % 2 === 0 ? 'utf-16be' : 'utf-16le').decode(bytes);
}

export function knownKeysOf(target: Target): KnownKey[] {
  return filesOf(target).flatMap((path) => {
    try {
      return keysIn(readText(path), path, knownHostName(target));
    } catch (error) {
      if (error instanceof Error && 'code' in error && error.code === 'ENOENT') return [];
      throw new RigError(`${path} cannot be read: ${messageOf(error)}.`);
    }
  });
}

/** Why the key must not be trusted, if it must not. */
export function hostKeyProblem(
  target: Target,
  known: readonly KnownKey[],
  key: Buffer,
): string | undefined {
  const [name, type, [file]] = [knownHostName(target), keyTypeOf(key), filesOf(target)];
  const shown = `${type} ${fingerprintOf(key)}`;
  const same = known.filter((one) => one.key.equals(key));
  const revoked = same.find(({ isRevoked }) => isRevoked);
  if (revoked) return `The host key of ${name} (${shown}) is revoked at ${revoked.place}.`;
  if (same.length > 0) return undefined;
  const trusted = known.filter(({ isRevoked }) => !isRevoked);
  const other = trusted.find((one) => one.type === type) ?? trusted[0];
  const line = `${name} ${type} ${key.toString('base64')}`;
  return other
    ? `The host key of ${name} has changed: it is ${shown}, but ${other.place} has ` +
        `${other.type} ${fingerprintOf(other.key)}. No login was tried. If the switch was ` +
        `replaced or reinstalled, check the new key on its console and put this in that line's place:\n${line}`
    : `The host key of ${name} is not known: ${shown}. No login was tried. ` +
        `Check it on the switch's console, then add this line to ${file}:\n${line}`;
}
