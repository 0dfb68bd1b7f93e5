// A write-ahead list of changes with their undo, so that a device is put back even after kill -9.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { messageOf, RigError } from './errors.js';
import { Turns } from './turns.js';
import {
  appendNotes,
  inUndoOrder,
  readNotes,
  readUndoFile,
  removeNotes,
  type UndoEntry,
  undoLogPath,
  type UndoLogPlace,
  writeUndoFile,
} from './undo-log-file.js';

export interface UndoLogSettings {
  /** Without one, the log is in memory only, for a device that ends with the run. */
  place?: UndoLogPlace;
  /** What tells the device from another in the same place, such as its serial number. */
  identity: string;
  /** For a device that does not always tell the same of itself. Default: the two are equal. */
  isSameAs?(earlierIdentity: string): boolean;
  /**
   * Must succeed whether the change was made wholly, in part, or not at all. Without it, whoever
   * opens the log reads it and undoes its changes in bulk.
   */
  undo?(entry: UndoEntry): Promise<unknown>;
  /** Makes a change that is still under way fail at once, so that its undo can begin. */
  abandon?(): void;
}

/** A change that cannot wait for the disk: a case may add 65,536 meters, or change one in mid-trial. */
export interface UndoNote<Undo> {
  /** What tells the run's own thing from one that somebody has put in its place since. */
  marks: Set<string>;
  /** Only the process that made the note has this. */
  undo?: Undo;
}

/** An interrupted run has less time to wind down than a stalled command may take. */
const PATIENCE_AT_CLOSE_MS = 3000;
const openLogs = new Set<Pick<UndoLog, 'close'>>();
let isRunEnding = false;

/** Keeps a second run from undoing the changes of one that is alive. It ends with this process. */
async function lockFile(path: string, key: string): Promise<Server> {
  const name = `\0switchproof/journal/${createHash('sha256').update(path).digest('hex')}`;
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(name), 'listening');
  } catch {
    throw new RigError(`Another run is changing ${key}. Wait for it.`);
  }
  return server;
}

export class UndoLog<Undo = never> {
  /** What an earlier run had left, and `open` has undone. */
  readonly recovered: string[] = [];
  /** By the thing that was changed, the oldest first. */
  readonly notes = new Map<string, UndoNote<Undo>>();
  private saved: readonly UndoEntry[] = [];
  private readonly turns = new Turns();
  private readonly key: string;
  readonly path: string | undefined;
  private lock: Server | undefined;
  private closing: Promise<void> | undefined;

  private constructor(private readonly settings: UndoLogSettings) {
    this.key = settings.place?.key ?? 'the device';
    this.path = settings.place && undoLogPath(settings.place);
  }

  /** Undoes what an earlier run has left, if this is the device that it was left on. */
  static async open<Undo = never>(settings: UndoLogSettings): Promise<UndoLog<Undo>> {
    const log = new UndoLog<Undo>(settings);
    const { path } = log;
    if (path !== undefined) log.lock = await lockFile(path, log.key);
    openLogs.add(log);
    try {
      if (path !== undefined) await log.turns.take(() => log.recover(path));
    } catch (error) {
      log.release();
      throw error;
    }
    return log;
  }

  /**
   * For a run that is interrupted while a driver is still starting. That driver goes on until the
   * process ends, so from now on no log opens and no change is made.
   */
  static async closeAll(): Promise<void> {
    isRunEnding = true;
    const failures: string[] = [];
    for (const log of [...openLogs].reverse())
      await log.close().catch((error: unknown) => failures.push(messageOf(error)));
    if (failures.length > 0) throw new RigError(failures.join(' '));
  }

  /** The oldest first. */
  get entries(): readonly UndoEntry[] {
    return this.saved;
  }

  /** Has the entry on disk, then calls `make`. The entry stays if that fails. */
  change<T>({ what, undo, ifAnswer, partOf }: UndoEntry, make: () => Promise<T>): Promise<T> {
    return this.turns.take(() => {
      if (this.closing || isRunEnding)
        throw new RigError(`The run is ending, so it does not set up ${what}.`);
      this.save([...this.saved, { what, undo, ifAnswer, partOf }]);
      return make();
    });
  }

  /** Starts afresh with these entries, and no notes. */
  reset(entries: readonly UndoEntry[] = []): void {
    this.save(entries);
    if (this.path !== undefined) removeNotes(this.path);
    this.notes.clear();
  }

  /** Appends to the file and does not flush it, so a note outlives this process, but not a power cut. */
  note(what: string, marks: string, undo?: Undo): void {
    const known = this.notes.get(what)?.marks ?? new Set();
    if (this.path !== undefined && !known.has(marks)) appendNotes(this.path, [what], marks);
    this.notes.set(what, { marks: known.add(marks), undo });
  }

  /** For notes whose changes are known to be undone. */
  forget(things: readonly string[]): void {
    if (this.path !== undefined) appendNotes(this.path, things);
    for (const what of things) this.notes.delete(what);
  }

  /** Undoes the changes of this name ahead of the others. */
  undo(what: string): Promise<void> {
    return this.turns.take(() => this.undoEach(this.saved.filter((one) => one.what === what)));
  }

  /** Undoes every change, last first. What cannot be undone stays on disk for the next run. */
  close(): Promise<void> {
    if (this.closing) return this.closing;
    const patience = setTimeout(() => this.settings.abandon?.(), PATIENCE_AT_CLOSE_MS);
    const undoAll = (): Promise<void> => {
      clearTimeout(patience);
      return this.undoEach(this.saved);
    };
    return (this.closing = this.turns.take(undoAll).finally(() => this.release()));
  }

  private release(): void {
    openLogs.delete(this);
    this.lock?.close();
  }

  private async recover(path: string): Promise<void> {
    const { identity } = this.settings;
    if (isRunEnding) throw new RigError(`The run is ending, so it leaves ${this.key} alone.`);
    const left = readUndoFile(path);
    if (!left) return;
    if (!(this.settings.isSameAs?.(left.identity) ?? left.identity === identity)) {
      throw new RigError(
        `An earlier run left changes on ${left.identity}, but ${this.key} is now ${identity}. ` +
          `Nothing was changed. ${path} lists how to undo them on the first; then delete it.`,
      );
    }
    this.saved = left.entries;
    for (const [what, marks] of readNotes(path)) this.notes.set(what, { marks });
    await this.undoEach(left.entries);
    if (this.settings.undo) this.recovered.push(...new Set(left.entries.map(({ what }) => what)));
  }

  private async undoEach(entries: readonly UndoEntry[]): Promise<void> {
    if (!this.settings.undo) return;
    for (const entry of inUndoOrder(entries)) {
      try {
        await this.settings.undo(entry);
      } catch (error) {
        const left = [...new Set(this.saved.map(({ what }) => what))].join(', ');
        const later =
          this.path === undefined ? '' : ` The next run tries again, from ${this.path}.`;
        throw new RigError(`Not yet undone on ${this.key}: ${left}. ${messageOf(error)}${later}`);
      }
      this.save(this.saved.filter((one) => one !== entry && one.partOf !== entry.what));
    }
  }

  private save(entries: readonly UndoEntry[]): void {
    const file = { key: this.key, identity: this.settings.identity, entries: [...entries] };
    if (this.path !== undefined) writeUndoFile(this.path, file);
    this.saved = entries;
  }
}
