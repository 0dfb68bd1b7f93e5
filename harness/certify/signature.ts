// Signs a manifest with a lab's SSH key, and checks such a signature, through `ssh-keygen -Y`.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { execa } from 'execa';
import { withdrawSecret } from '../drivers/ssh/secrets.js';
import { AGENT_VARIABLE } from '../drivers/ssh/settings.js';
import { InputError } from '../system/errors.js';
import { readTextFile } from '../system/text-file.js';

/** Keeps a signature that was made for something else from passing as a certificate's. */
const NAMESPACE = ['-n', 'switchproof'];
const PUBLIC_KEY_LINE = /^((?:ssh|ecdsa|sk)-\S+ +AAAA\S+)(?: +(\S+))?.*$/gm;

interface Answer {
  isOk: boolean;
  output: string;
  complaint: string;
}

async function keygen(args: string[], input: Buffer | string = ''): Promise<Answer> {
  // A topology's login may have taken the agent out of the environment.
  const env = { [AGENT_VARIABLE]: withdrawSecret(AGENT_VARIABLE) };
  const done = await execa('ssh-keygen', ['-Y', ...args], { input, env, reject: false });
  if (done.code === 'ENOENT')
    throw new InputError('Signatures need ssh-keygen. On Debian it is in openssh-client.');
  const complaint = done.stderr.trim().split(/\r?\n/).at(-1) ?? '';
  return { isOk: !done.failed, output: done.stdout, complaint };
}

async function withFiles<T>(work: (write: (text: string) => string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'switchproof-'));
  let count = 0;
  try {
    return await work((text) => {
      const path = join(folder, `${count++}`);
      writeFileSync(path, text);
      return path;
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** `key` is a private key, or the public half of one that an agent holds. */
export async function sign(key: string, message: string): Promise<string> {
  const { isOk, output, complaint } = await keygen(
    ['sign', ...NAMESPACE, '-f', resolve(key)],
    message,
  );
  if (!isOk) throw new InputError(`Cannot sign with ${key}: ${complaint}`);
  return `${output}\n`;
}

/** Of the key that made the signature, if the signature fits the message. */
export function fingerprintOf(
  signature: string,
  message: Buffer | string,
): Promise<string | undefined> {
  return withFiles(async (write) => {
    const { isOk, output } = await keygen(
      ['check-novalidate', ...NAMESPACE, '-s', write(signature)],
      message,
    );
    return isOk ? /SHA256:\S+/.exec(output)?.[0] : undefined;
  });
}

/** An allowed-signers file as it is. A public key becomes a line of one, named by its comment. */
export function readSigners(path: string): string {
  const text = readTextFile(path).replaceAll('\r', '');
  if (text.includes('PRIVATE KEY') || !/ AAAA\S+/.test(text))
    throw new InputError(`${path} is neither a public SSH key nor an allowed-signers file.`);
  const named = (_: string, key: string, comment: string = 'unnamed'): string =>
    `${comment.replace(/[^\w@.+-]/g, '_')} ${key}`;
  return `${text.replace(PUBLIC_KEY_LINE, named)}\n`;
}

/** The name under which the signers' list allows the signature, if it does. */
export function signerOf(
  signature: string,
  message: Buffer,
  signers: string,
): Promise<string | undefined> {
  return withFiles(async (write) => {
    const files = ['-s', write(signature), '-f', write(signers)];
    const found = await keygen(['find-principals', ...files]);
    for (const name of found.isOk ? found.output.split('\n') : []) {
      const { isOk } = await keygen(['verify', ...NAMESPACE, ...files, '-I', name], message);
      if (isOk) return name;
    }
    return undefined;
  });
}
