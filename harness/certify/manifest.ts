// The list of a bundle's files and their hashes, in the form that `sha256sum -c` reads.
import { createHash } from 'node:crypto';
import { createReadStream, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { pipeline } from 'node:stream/promises';

export const MANIFEST_FILE = 'SHA256SUMS';
export const SIGNATURE_FILE = 'SHA256SUMS.sig';

export type Hashes = Map<string, string>;

/** Plain files only. A link is not followed, so nothing outside the folder is ever read. */
export function filesIn(dir: string, under: string = ''): string[] {
  return readdirSync(join(dir, under), { withFileTypes: true })
    .flatMap((entry) => {
      const path = posix.join(under, entry.name);
      if (entry.isDirectory()) return filesIn(dir, path);
      return entry.isFile() ? [path] : [];
    })
    .sort();
}

export const hashOfText = (text: string): string => createHash('sha256').update(text).digest('hex');

export async function hashesOf(dir: string, paths: readonly string[]): Promise<Hashes> {
  const hashes: Hashes = new Map();
  for (const path of paths) {
    const hash = createHash('sha256');
    await pipeline(createReadStream(join(dir, path)), hash);
    hashes.set(path, hash.digest('hex'));
  }
  return hashes;
}

/** A leading backslash says that the name has escapes. */
export function manifestText(hashes: Hashes): string {
  const lines = [...hashes].map(([path, hash]) => {
    const escaped = path.replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
    return `${escaped === path ? '' : '\\'}${hash}  ${escaped}\n`;
  });
  return lines.join('');
}

export function parseManifest(text: string): { entries: [string, string][]; badLines: number[] } {
  const entries: [string, string][] = [];
  const badLines: number[] = [];
  text.split(/\r?\n/).forEach((line, index) => {
    const [, escapes, hash, written] = /^(\\?)([\da-f]{64}) [ *](.+)$/is.exec(line) ?? [];
    if (hash === undefined || written === undefined) {
      if (line.trim() !== '') badLines.push(index + 1);
      return;
    }
    const path = escapes
      ? written.replace(/\\(.)/g, (_, sign: string) => (sign === 'n' ? '\n' : sign))
      : written;
    entries.push([posix.normalize(path), hash.toLowerCase()]);
  });
  return { entries, badLines };
}
