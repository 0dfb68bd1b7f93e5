import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from './errors.js';

export const MAX_TEXT_FILE_BYTES = 1 << 20;

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes: Buffer, path: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // What older Windows editors save. Other code pages look the same, so say that it is a guess.
    const line =
      bytes
        .toString()
        .split('\n')
        .findIndex((text) => text.includes('\ufffd')) + 1;
    if (!bytes.includes(0))
      console.warn(`${path}:${line}: not UTF-8, so the file is read as Windows-1252.`);
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

function readBytes(path: string, maxBytes: number): Buffer {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Error('there is no such file');
  if (!stats.isFile()) throw new Error('it is not a file');
  if (stats.size > maxBytes) throw new Error(`it is larger than ${maxBytes / (1 << 20)} MiB`);
  return readFileSync(path);
}

/** A file that a person wrote, in any usual encoding and line ending. */
export function readTextFile(path: string, maxBytes: number = MAX_TEXT_FILE_BYTES): string {
  try {
    const text = decode(readBytes(path, maxBytes), path);
    if (text.includes('\0')) throw new Error('it is not text');
    return text.replace(/\r\n?/g, '\n');
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${messageOf(error)}.`);
  }
}
