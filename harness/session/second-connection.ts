// An OpenFlow 1.0 connection beside the run's own. The owner opens it when a case first asks.
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { Channel, REPLY_TIMEOUT_MS } from '../openflow/channel.js';
import { type Link, VersionRefused } from '../openflow/link.js';
import { OPENFLOW_10, versionName } from '../openflow/versions.js';
import { messageOf } from '../system/errors.js';
import type { Ledger } from './cookies.js';
import { Relay, watchForSilence } from './relay.js';

/** Why a case cannot have the connection. */
export const denialSchema = z.object({
  verdict: z.enum(['unsupported', 'inconclusive']),
  reason: z.string(),
});

type Denial = z.infer<typeof denialSchema>;

/** The second relay's socket, and the file in which the owner says why it hung up there. */
export function secondPaths(relayPath: string): { socket: string; denial: string } {
  return { socket: `${relayPath}2`, denial: `${relayPath}2.json` };
}

export interface SecondOptions {
  first: Link;
  isPinned: boolean;
  connect: (versions: readonly number[]) => Promise<Link>;
  relayPath: string;
  ledger: Ledger;
}

const ADVICE = 'Set openflow: "1.0" in the topology to run this case.';

function denialInAdvance({ first, isPinned }: SecondOptions): Denial | undefined {
  const inUse = `OpenFlow ${versionName(first.version)}`;
  if (!first.peerVersions.includes(OPENFLOW_10))
    return { verdict: 'unsupported', reason: "The switch's hello does not offer OpenFlow 1.0." };
  if (isPinned) {
    const reason = `The case needs OpenFlow 1.0, and the topology pins ${inUse}. ${ADVICE}`;
    return { verdict: 'unsupported', reason };
  }
  if (!first.isIncoming) return undefined;
  const reason = `The switch dials the harness, so no OpenFlow 1.0 connection can be opened beside the one on ${inUse}. ${ADVICE}`;
  return { verdict: 'inconclusive', reason };
}

export class SecondConnection {
  private readonly ledger: Ledger;
  private readonly relay: Relay;
  private opening: Promise<Channel | Denial> | undefined;

  constructor(private readonly options: SecondOptions) {
    this.ledger = options.ledger;
    this.relay = new Relay(options.ledger);
  }

  listen(): Promise<void> {
    const paths = secondPaths(this.options.relayPath);
    return this.relay.listen(paths.socket, async () => {
      const opened = await (this.opening = this.reopen());
      if (opened instanceof Channel) return opened.link;
      writeFileSync(paths.denial, JSON.stringify(opened));
      return undefined;
    });
  }

  /** Takes away what the cases have left through it. */
  async close(): Promise<void> {
    this.relay.stop();
    const opened = await (this.ledger.isEmpty ? this.opening : this.reopen());
    if (!(opened instanceof Channel)) {
      if (opened && !this.ledger.isEmpty) throw new Error(opened.reason);
      return;
    }
    await this.ledger.undo(opened).finally(() => opened.link.close());
  }

  /** A denial stands for the whole run. A connection that was lost is opened again. */
  private async reopen(): Promise<Channel | Denial> {
    const earlier = await this.opening;
    if (earlier && !(earlier instanceof Channel && earlier.link.lost)) return earlier;
    return denialInAdvance(this.options) ?? this.open();
  }

  private async open(): Promise<Channel | Denial> {
    let link: Link | undefined;
    try {
      link = await this.options.connect([OPENFLOW_10]);
      if (link.version !== OPENFLOW_10) throw new Error('The driver did not offer it alone.');
      const channel = new Channel(link, REPLY_TIMEOUT_MS, 'relay');
      // A switch whose hello has no bitmap refuses the version only now.
      await channel.request({ type: 'featuresRequest' }, 'featuresReply');
      watchForSilence(link);
      return channel;
    } catch (error) {
      link?.close();
      if (error instanceof VersionRefused) return { verdict: 'unsupported', reason: error.message };
      const reason = `A second connection, for OpenFlow 1.0, failed. ${messageOf(error)} ${ADVICE}`;
      return { verdict: 'inconclusive', reason };
    }
  }
}
