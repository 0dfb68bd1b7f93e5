import type { Channel } from '../../openflow/channel.js';
import type { Message } from '../../openflow/v13/messages.js';
import { Ledger } from '../../session/cookies.js';
import type { RuleJournal } from '../../session/rule-changes.js';
import { isRule, placeOf } from '../../session/switch-rules.js';

/** A ledger that outlives its process, for a switch that does too. */
export class JournalledLedger extends Ledger {
  /** Meters and groups whose deletion is on its way, each with the barrier that will confirm it. */
  private readonly deleted = new Map<string, number>();
  private barriers = 0;
  private isConfirming = false;

  constructor(
    foreignMeters: readonly number[],
    private readonly journal: RuleJournal,
    private readonly channel: Channel,
    /** Of the connection whose changes it holds. */
    private readonly version: number,
  ) {
    super(foreignMeters);
  }

  override owe(undo: Message): void {
    super.owe(undo);
    this.journal.noteOwed(undo, this.version);
  }

  override forget(undo: Message): void {
    super.forget(undo);
    this.journal.notePaid(undo, this.version);
  }

  override async undo(channel: Channel): Promise<Message[]> {
    const paid = await super.undo(channel);
    for (const undo of paid) this.journal.notePaid(undo, this.version);
    return paid;
  }

  override note(message: Message, version?: number): void {
    super.note(message, version);
    if (!isRule(message)) return;
    if (message.command === 'add' || message.command === 'modify') {
      this.deleted.delete(placeOf(message));
      if (message.type !== 'flowMod' || message.command === 'add') this.journal.noteAdded(message);
    } else if (message.type !== 'flowMod') {
      this.deleted.set(placeOf(message), this.barriers + 1);
      this.confirmSoon();
    }
  }

  /** A deletion that is lost with the connection must leave its rule in the journal. */
  private confirmSoon(): void {
    if (this.isConfirming) return;
    this.isConfirming = true;
    const confirm = async (): Promise<void> => {
      while (this.deleted.size > 0) {
        const barrier = ++this.barriers;
        await this.channel.barrier();
        const gone = [...this.deleted].flatMap(([place, due]) => (due <= barrier ? [place] : []));
        for (const place of gone) this.deleted.delete(place);
        this.journal.noteGone(gone);
      }
      this.isConfirming = false;
    };
    // The deletion itself is sent right after it is noted. A lost channel is reported elsewhere.
    setImmediate(() => void confirm().catch(() => undefined));
  }
}
