// A stand-in's folder: how it is told what to be, and how it is watched from any namespace.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';

const incidentSchema = z.object({
  /**
   * `refuse` and `stall` leave the command undone. `drop` obeys it and hangs up without an answer,
   * `vanish` also takes no login until the incident is lifted, and `freeze` obeys and never answers.
   */
  kind: z.enum(['refuse', 'stall', 'drop', 'vanish', 'freeze']),
  /** A regular expression. The incident meets the first command that matches. */
  on: z.string(),
  hasHappened: z.boolean().default(false),
});

export type Mishap = z.input<typeof incidentSchema>;

export const startSchema = z.object({
  user: z.string(),
  password: z.string(),
  hostKey: z.string(),
  /** Offers only what old firmware does: SHA-1 key exchange, `ssh-rsa` and CBC. */
  isOld: z.boolean(),
  /** The vendor's own. */
  device: z.unknown(),
});

type FileName = 'start' | 'port' | 'known_hosts' | 'configuration' | 'commands' | 'incident';

export class StandInFolder {
  constructor(readonly path: string) {}

  pathOf(name: FileName): string {
    return join(this.path, name);
  }

  read(name: FileName): string {
    return existsSync(this.pathOf(name)) ? readFileSync(this.pathOf(name), 'utf8') : '';
  }

  write(name: FileName, text: string): void {
    const draft = `${this.pathOf(name)}.${process.pid}`;
    writeFileSync(draft, text, { mode: 0o600 });
    renameSync(draft, this.pathOf(name));
  }

  /** Every command that the stand-in has received. */
  commands(): string[] {
    return this.read('commands').split('\n').slice(0, -1);
  }

  incident(): Mishap | undefined {
    const text = this.read('incident');
    return text === '' ? undefined : incidentSchema.parse(JSON.parse(text));
  }

  /** Without an argument, it lifts the incident. */
  arrange(incident?: Mishap): void {
    this.write('incident', incident ? JSON.stringify(incident) : '');
  }
}
