// A write-ahead list of changes with their undo, so that a device is put back even after kill -9.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { messageOf, RigError } from './errors.js';
import {
  inUndoOrder,
  journalPath,
  readJournal,
  type UndoEntry,
  writeJournal,
} from './undo-log-file.js';

export interface UndoLogSettings {
  folder: string;
  /** Where the device is found, such as its address. */
  key: string;
  /** What tells it from another device in the same place, such as its serial number. */
  identity: string;
  /** For a device that does not always tell the same of itself. Default: the two are equal. */
  isSameAs?(earlierIdentity: string): boolean;
  /** Must succeed whether the change was made wholly, in part, or not at all. */
  undo(entry: UndoEntry): Promise<unknown>;
  /** Makes a change that is still under way fail at once, so that its undo can begin. */
  abandon?(): void;
}

/** An interrupted run has less time to wind down than a stalled command may take. */
const PATIENCE_AT_CLOSE_MS = 3000;
const openJournals = new Set<Journal>();
let isRunEnding = false;

/** Keeps a second run from undoing the changes of one that is alive. It ends with this process. */
async function claim(path: string, key: string): Promise<Server> {
  const name = `\0switchproof/journal/${createHash('sha256').update(path).digest('hex')}`;
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(name), 'listening');
  } catch {
    throw new RigError(`Another run is changing ${key}. Wait for it.`);
  }
  return server;
}

export class Journal {
  /** What an earlier run had left, and `open` has undone. */
  readonly recovered: string[] = [];
  private entries: UndoEntry[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly settings: UndoLogSettings,
    private readonly path: string,
    private readonly lock: Server,
  ) {}

  /** Undoes what an earlier run has left, if this is the device that it was left on. */
  static async open(settings: UndoLogSettings): Promise<Journal> {
    const path = journalPath(settings.folder, settings.key);
    const journal = new Journal(settings, path, await claim(path, settings.key));
    openJournals.add(journal);
    try {
      await journal.inTurn(() => journal.recover());
    } catch (error) {
      journal.release();
      throw error;
    }
    return journal;
  }

  /**
   * For a run that is interrupted while a driver is still starting. That driver goes on until the
   * process ends, so from now on no journal opens and no change is made.
   */
  static async closeAll(): Promise<void> {
    isRunEnding = true;
    const failures: string[] = [];
    for (const journal of [...openJournals].reverse())
      await journal.close().catch((error: unknown) => failures.push(messageOf(error)));
    if (failures.length > 0) throw new RigError(failures.join(' '));
  }

  /** Has the entry on disk, then calls `make`. The entry stays if that fails. */
  change<T>({ what, undo, ifAnswer, partOf }: UndoEntry, make: () => Promise<T>): Promise<T> {
    return this.inTurn(() => {
      if (this.closing || isRunEnding)
        throw new RigError(`The run is ending, so it does not set up ${what}.`);
      this.save([...this.entries, { what, undo, ifAnswer, partOf }]);
      return make();
    });
  }

  /** Undoes the changes of this name ahead of the others. */
  undo(what: string): Promise<void> {
    return this.inTurn(() => this.undoEach(this.entries.filter((one) => one.what === what)));
  }

  /** Undoes every change, last first. What cannot be undone stays on disk for the next run. */
  close(): Promise<void> {
    if (this.closing) return this.closing;
    const patience = setTimeout(() => this.settings.abandon?.(), PATIENCE_AT_CLOSE_MS);
    this.closing = this.inTurn(() => {
      clearTimeout(patience);
      return this.undoEach(this.entries);
    }).finally(() => this.release());
    return this.closing;
  }

  private release(): void {
    openJournals.delete(this);
    this.lock.close();
  }

  private async recover(): Promise<void> {
    const { key, identity } = this.settings;
    if (isRunEnding) throw new RigError(`The run is ending, so it leaves ${key} alone.`);
    const left = readJournal(this.path);
    if (!left) return;
    if (!(this.settings.isSameAs?.(left.identity) ?? left.identity === identity)) {
      throw new RigError(
        `An earlier run left changes on ${left.identity}, but ${key} is now ${identity}. ` +
          `Nothing was changed. ${this.path} lists how to undo them on the first; then delete it.`,
      );
    }
    this.entries = left.entries;
    await this.undoEach(left.entries);
    this.recovered.push(...new Set(left.entries.map(({ what }) => what)));
  }

  private async undoEach(entries: readonly UndoEntry[]): Promise<void> {
    for (const entry of inUndoOrder(entries)) {
      try {
        await this.settings.undo(entry);
      } catch (error) {
        const left = [...new Set(this.entries.map(({ what }) => what))].join(', ');
        throw new RigError(
          `Not yet undone on ${this.settings.key}: ${left}. ${messageOf(error)} ` +
            `The next run tries again, from ${this.path}.`,
        );
      }
      this.save(this.entries.filter((one) => one !== entry && one.partOf !== entry.what));
    }
  }

  private save(entries: UndoEntry[]): void {
    const { key, identity } = this.settings;
    writeJournal(this.path, { key, identity, entries });
    this.entries = entries;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => undefined);
    return done;
  }
}
