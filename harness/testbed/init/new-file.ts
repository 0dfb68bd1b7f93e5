import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../../system/errors.js';

export function writeNewFile(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    throw new InputError(
      existsSync(path)
        ? `${path} exists, and is never overwritten. Name another file.`
        : `Cannot write ${path}: ${messageOf(error)}.`,
    );
  }
}
