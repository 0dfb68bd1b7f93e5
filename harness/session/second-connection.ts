// An OpenFlow 1.0 connection beside the run's own. The owner opens it when a case first asks.
import { Channel, REPLY_TIMEOUT_MS } from '../openflow/channel.js';
import { type Link, VersionRefused } from '../openflow/link.js';
import { OPENFLOW_10, versionName } from '../openflow/versions.js';
import { Inconclusive, messageOf, Unsupported } from '../system/errors.js';
import { watchSwitchLink } from './relay.js';

export interface SecondOptions {
  first: Link;
  isPinned: boolean;
  connect: (versions: readonly number[]) => Promise<Link>;
}

const ADVICE = 'Set openflow: "1.0" in the topology to run this case.';

function requirePossible({ first, isPinned }: SecondOptions): void {
  const inUse = `OpenFlow ${versionName(first.version)}`;
  if (!first.peerVersions.includes(OPENFLOW_10))
    throw new Unsupported("The switch's hello does not offer OpenFlow 1.0.");
  if (isPinned)
    throw new Unsupported(`The case needs OpenFlow 1.0, and the topology pins ${inUse}. ${ADVICE}`);
  if (first.isIncoming)
    throw new Inconclusive(
      `The switch dials the harness, so no OpenFlow 1.0 connection can be opened beside the one on ${inUse}. ${ADVICE}`,
    );
}

async function connectSecond(options: SecondOptions): Promise<Channel> {
  requirePossible(options);
  let link: Link | undefined;
  try {
    link = await options.connect([OPENFLOW_10]);
    if (link.version !== OPENFLOW_10) throw new Error('The driver did not offer it alone.');
    const channel = new Channel(link, REPLY_TIMEOUT_MS, 'relay');
    // A switch whose hello has no bitmap refuses the version only now.
    await channel.request({ type: 'featuresRequest' }, 'featuresReply');
    watchSwitchLink(link);
    return channel;
  } catch (error) {
    link?.close();
    if (error instanceof VersionRefused) throw new Unsupported(error.message);
    throw new Inconclusive(
      `A second connection, for OpenFlow 1.0, failed. ${messageOf(error)} ${ADVICE}`,
    );
  }
}

export class SecondConnection {
  private opening: Promise<Channel> | undefined;

  constructor(private readonly options: SecondOptions) {}

  /** A failure to open it stands for the whole run. A connection that was lost is opened again. */
  async open(): Promise<Channel> {
    const earlier = await this.opening;
    return earlier && !earlier.link.lost ? earlier : (this.opening = connectSecond(this.options));
  }

  async close(): Promise<void> {
    (await this.opening?.catch(() => undefined))?.link.close();
  }
}
