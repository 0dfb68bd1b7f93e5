// What a run must put back on a switch and what it has added, on disk before the switch hears of it.
import { appendFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { decodeMessage, encodeMessage, type Envelope } from '../openflow/codec.js';
import { formatMessage } from '../openflow/text/print.js';
import type { Message } from '../openflow/v13/messages.js';
import { journalPath, readJournal, userUndoFolder, writeJournal } from '../system/undo-log-file.js';
import { hasHarnessCookie, placeOf, type Rule } from './switch-rules.js';

/** Hardware reports a rate as it has rounded it. */
const RATE_ROUNDING = 0.05;
const GONE = 'gone';
/** Starts the place of a message that undoes a vendor's change. Its bytes follow. */
const OWED = 'owed ';

/** Enough to tell the run's rule from one that somebody has put in the same place since. */
function marksOf(rule: Rule): string[] {
  if (rule.type === 'flowMod') return [`0x${rule.cookie.toString(16)}`];
  if (rule.type === 'groupMod') return [`${rule.groupType}/${rule.buckets.length}`];
  return rule.bands.map((band) => ('rate' in band ? `${band.rate}` : band.type));
}

function areAlike(marks: readonly string[], others: readonly string[]): boolean {
  const isNear = (one: string, other = ''): boolean =>
    one === other ||
    (/^\d+$/.test(one) && Math.abs(Number(other) / Number(one) - 1) <= RATE_ROUNDING);
  return (
    marks.length === others.length &&
    marks.every((mark) => others.some((other) => isNear(mark, other)))
  );
}

function owedPlace(undo: Message, version: number): string {
  return OWED + encodeMessage(undo, 0, version).toString('hex');
}

export class RuleJournal {
  readonly path: string;
  /** Only appended to, and not flushed: a case may add 65,536 meters, or change one in mid-trial. */
  private readonly logPath: string;

  constructor(private readonly key: string) {
    this.path = journalPath(userUndoFolder(), key.replaceAll(' ', '-'));
    this.logPath = this.path.replace(/\.json$/, '.log');
  }

  /** The messages that make the switch as it was found. None if no run has it. */
  found(): Envelope[] {
    const entries = readJournal(this.path)?.entries ?? [];
    return entries.map(({ undo }) => decodeMessage(Buffer.from(undo.join(''), 'hex')));
  }

  begin(found: readonly Message[], version: number): void {
    const entries = found.map((message) => ({
      what: formatMessage(message),
      undo: [encodeMessage(message, 0, version).toString('hex')],
    }));
    rmSync(this.logPath, { force: true });
    writeJournal(this.path, { key: this.key, identity: this.key, entries });
  }

  /** A flow with the harness's cookie needs no entry. */
  noteAdded(rule: Rule): void {
    if (!hasHarnessCookie(rule)) this.append([[placeOf(rule), marksOf(rule).join(' ')]]);
  }

  noteGone(places: readonly string[]): void {
    this.append(places.map((place) => [place, GONE]));
  }

  noteOwed(undo: Message, version: number): void {
    this.append([[owedPlace(undo, version), '']]);
  }

  notePaid(undo: Message, version: number): void {
    this.noteGone([owedPlace(undo, version)]);
  }

  /** The latest comes first. */
  owed(): Envelope[] {
    const places = [...this.readLog().keys()].filter((place) => place.startsWith(OWED));
    return places
      .reverse()
      .map((place) => decodeMessage(Buffer.from(place.slice(OWED.length), 'hex')));
  }

  /** Gives the test of whether a rule on the switch is one that the run added. */
  additions(): (rule: Rule) => boolean {
    const added = this.readLog();
    return (rule) =>
      hasHarnessCookie(rule) ||
      [...(added.get(placeOf(rule)) ?? [])].some((marks) =>
        areAlike(marks.split(' ').filter(Boolean), marksOf(rule)),
      );
  }

  end(): void {
    writeJournal(this.path, { key: this.key, identity: this.key, entries: [] });
    rmSync(this.logPath, { force: true });
  }

  /** The marks of what may be in each place. */
  private readLog(): Map<string, Set<string>> {
    const added = new Map<string, Set<string>>();
    const text = existsSync(this.logPath) ? readFileSync(this.logPath, 'utf8') : '';
    for (const line of text.split('\n')) {
      const [place = '', marks] = line.split('\t');
      if (marks === GONE) added.delete(place);
      else if (marks !== undefined)
        added.set(place, (added.get(place) ?? new Set<string>()).add(marks));
    }
    return added;
  }

  private append(lines: readonly string[][]): void {
    appendFileSync(this.logPath, lines.map((line) => `${line.join('\t')}\n`).join(''), {
      mode: 0o600,
    });
  }
}
