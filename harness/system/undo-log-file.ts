// How an undo log is kept on disk, so that a crash leaves the old one or the new.
import {
  appendFileSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { messageOf, RigError } from './errors.js';

const entrySchema = z.object({
  /** A noun phrase for the user, such as "the bridge br0". */
  what: z.string(),
  /** Read only by whoever wrote it: command lines, or the words of one command. */
  undo: z.array(z.string()).readonly(),
  /** If given, the first command is a question, and the others are for this answer only. */
  ifAnswer: z.string().optional(),
  /** The earlier entry whose undo takes this change along. */
  partOf: z.string().optional(),
});

const fileSchema = z.object({
  key: z.string(),
  identity: z.string(),
  entries: z.array(entrySchema),
});

export type UndoEntry = z.infer<typeof entrySchema>;
type UndoFile = z.infer<typeof fileSchema>;

export interface UndoLogPlace {
  folder: string;
  /** Where the device is found, such as its address. */
  key: string;
}

/** The user's own, which outlives a run and a reboot. */
export function userUndoFolder(): string {
  const stated = process.env.XDG_STATE_HOME ?? '';
  return join(isAbsolute(stated) ? stated : join(homedir(), '.local/state'), 'switchproof/journal');
}

export function undoLogPath({ folder, key }: UndoLogPlace): string {
  return join(folder, `${encodeURIComponent(key)}.json`);
}

export function readUndoFile(path: string): UndoFile | undefined {
  if (!existsSync(path)) return undefined;
  try {
    return fileSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    throw new RigError(
      `The undo log ${path} cannot be read. Check the device for what a run left, then delete it.`,
    );
  }
}

/** What the next run would undo. It changes nothing. */
export function leftoversOf(place?: UndoLogPlace): UndoEntry[] {
  return (place && readUndoFile(undoLogPath(place))?.entries) ?? [];
}

/** Last first, and without those that go with another. */
export function inUndoOrder(entries: readonly UndoEntry[]): UndoEntry[] {
  return entries.filter(({ partOf }) => !entries.some(({ what }) => what === partOf)).reverse();
}

function flush(path: string): void {
  const handle = openSync(path, 'r');
  try {
    fsyncSync(handle);
  } finally {
    closeSync(handle);
  }
}

/** A log without entries is no file. */
export function writeUndoFile(path: string, file: UndoFile): void {
  const draft = `${path}.new`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (file.entries.length === 0) rmSync(path, { force: true });
    else {
      writeFileSync(draft, `${JSON.stringify(file, undefined, 2)}\n`, { mode: 0o600 });
      flush(draft);
      renameSync(draft, path);
    }
    flush(dirname(path));
  } catch (error) {
    throw new RigError(
      `The undo log cannot be written: ${messageOf(error)}. XDG_STATE_HOME chooses its place.`,
    );
  }
}

const GONE = 'gone';

const notesPath = (path: string): string => path.replace(/\.json$/, '.log');

/** For each thing that was noted and is not gone, the marks that it may have. */
export function readNotes(path: string): Map<string, Set<string>> {
  const notes = new Map<string, Set<string>>();
  const text = existsSync(notesPath(path)) ? readFileSync(notesPath(path), 'utf8') : '';
  for (const line of text.split('\n')) {
    const [what = '', marks] = line.split('\t');
    if (marks === GONE) notes.delete(what);
    else if (marks !== undefined)
      notes.set(what, (notes.get(what) ?? new Set<string>()).add(marks));
  }
  return notes;
}

/** Without marks, the things are gone. */
export function appendNotes(path: string, things: readonly string[], marks: string = GONE): void {
  const lines = things.map((what) => `${what}\t${marks}\n`);
  appendFileSync(notesPath(path), lines.join(''), { mode: 0o600 });
}

export function removeNotes(path: string): void {
  rmSync(notesPath(path), { force: true });
}
