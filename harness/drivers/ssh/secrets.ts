// Secrets are moved from the environment into memory, so that no child process inherits them.
import { RigError } from '../../system/errors.js';

const held = new Map<string, string>();

/** Gives the variable's value, if it has or had one. */
export function withdrawSecret(name: string): string | undefined {
  const value = process.env[name];
  Reflect.deleteProperty(process.env, name);
  if (value) held.set(name, value);
  return held.get(name);
}

/** `field` is the setting that names the variable. */
export function requireSecret(name: string, field: string): string {
  const value = withdrawSecret(name);
  if (value !== undefined) return value;
  throw new RigError(
    `${field} names the environment variable ${name}, which is not set. ` +
      `sudo drops it unless it is given --preserve-env=${name}.`,
  );
}

/** To hand to the process that owns the testbed, over its private channel. */
export function heldSecrets(): Record<string, string> {
  return Object.fromEntries(held);
}

export function holdSecrets(secrets: Record<string, string>): void {
  for (const [name, value] of Object.entries(secrets)) held.set(name, value);
}

/** For what a device says, since it may echo or list a password. */
export function redact(text: string): string {
  return [...held.values()]
    .sort((one, other) => other.length - one.length)
    .reduce((rest, secret) => rest.replaceAll(secret, '(secret)'), text);
}
