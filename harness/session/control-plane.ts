// The OpenFlow side of a session: it lends connections to cases, and takes back what they change.
import { join } from 'node:path';
import { ChannelLost, type Link } from '../openflow/link.js';
import { messageOf } from '../system/errors.js';
import type { ControlConnection } from '../testbed/testbed.js';
import { lookAfterLostSwitch, type LostSwitch } from './lost-switch.js';
import { Relay } from './relay.js';
import { installRigFlows, removeRigFlows, type Rig } from './rig-flows.js';
import { noteChange, noteOwed, undoNotes } from './rule-changes.js';
import { SecondConnection } from './second-connection.js';
import { readMeters } from './switch-rules.js';
import { type HeldSwitch, LEFT_FOR_LATER } from './take-over.js';

export class ControlPlane {
  /** Those that were there before the first case. */
  foreignMeters: number[] = [];
  private readonly second: SecondConnection;
  private readonly relays = new Map<Link, { relay: Relay; path: string }>();
  /** What a plan's set-up has changed, which stays until the run ends. */
  private setUp: ReadonlySet<string> = new Set();

  constructor(
    private readonly openflow: ControlConnection,
    private readonly held: HeldSwitch,
    private readonly rig: Rig & { runtimeDir: string; isPinned: boolean },
  ) {
    const { channel, connect } = openflow;
    this.second = new SecondConnection({ first: channel.link, isPinned: rig.isPinned, connect });
  }

  /** Gives the socket on which the connection is lent. */
  async start(): Promise<string> {
    const { channel } = this.openflow;
    await this.keepSetUp();
    await installRigFlows(channel, this.rig);
    return this.lend(channel.link);
  }

  async lendSecond(): Promise<string> {
    return this.lend((await this.second.open()).link);
  }

  /** What is on the switch now stays until the run ends. */
  async keepSetUp(): Promise<void> {
    this.foreignMeters = (await readMeters(this.openflow.channel)).map(({ meterId }) => meterId);
    this.setUp = new Set(this.held.undoLog.notes.keys());
  }

  undoWith(hex: string): void {
    noteOwed(this.held.undoLog, hex);
  }

  /** Takes away what is in these places, or else all that has come since the set-up. */
  undoChanges(places?: readonly string[]): Promise<void> {
    const chosen = places && new Set(places);
    return this.undo((place) => chosen?.has(place) ?? !this.setUp.has(place));
  }

  /** Hands the switch back. Gives what went wrong, with the run or with that. */
  async end(context: Omit<LostSwitch, 'openflow' | 'held' | 'tables'>): Promise<string[]> {
    const { openflow, held, rig } = this;
    const { channel } = openflow;
    const troubles: string[] = [];
    const noteUnlessLost = (error: unknown): void => {
      if (error instanceof ChannelLost) throw error;
      troubles.push(messageOf(error));
    };
    for (const { relay } of this.relays.values()) relay.stop();
    try {
      // Nothing is sent to a switch that has fallen silent: it might act on it much later.
      await channel.barrier().catch(noteUnlessLost);
      await this.undo(() => true).catch(noteUnlessLost);
      await removeRigFlows(channel, rig).catch(noteUnlessLost);
      return [...troubles, ...(await held.handBack(channel))];
    } catch (error) {
      troubles.push(messageOf(error));
      if (!(error instanceof ChannelLost))
        return held.undoLog.entries.length > 0 ? [...troubles, LEFT_FOR_LATER] : troubles;
      channel.link.close();
      const lost = { ...context, openflow, held, tables: rig.tables };
      return [...troubles, ...(await lookAfterLostSwitch(lost))];
    } finally {
      await this.second.close();
    }
  }

  private undo(includes: (place: string) => boolean): Promise<void> {
    const { channel } = this.openflow;
    return undoNotes(this.held.undoLog, {
      includes,
      hasForeignMeters: this.foreignMeters.length > 0,
      channelFor: (version) => (version === channel.link.version ? channel : this.second.open()),
    });
  }

  private async lend(link: Link): Promise<string> {
    const lent = this.relays.get(link);
    if (lent) return lent.path;
    const path = join(this.rig.runtimeDir, `control${this.relays.size || ''}.sock`);
    const relay = new Relay(link, (rule, version) =>
      noteChange(this.held.undoLog, rule, version, this.foreignMeters),
    );
    this.relays.set(link, { relay, path });
    await relay.listen(path);
    return path;
  }
}
