// Commands and terminals on a device. Every wait has a deadline.
import { stripVTControlCharacters } from 'node:util';
import type { Client, ClientChannel } from 'ssh2';
import { formatAddress } from '../../system/address.js';
import { commandFailure, quoted, SshLost } from './failures.js';
import { type Login, logIn } from './login.js';
import type { SshSettings } from './settings.js';

export interface CommandResult {
  status: number;
  stdout: string;
  stderr: string;
}

export interface Shell {
  write(text: string): void;
  /**
   * Calls `recognise` with all that has come since the last wait ended, until it gives a value.
   * `awaited` names that for the user. A wait that fails closes the connection.
   */
  until<T>(awaited: string, recognise: (received: string) => T | undefined): Promise<T>;
  isClosed(): boolean;
}

const MAX_OUTPUT_CHARACTERS = 4 << 20;
/** A shell adds the signal's number to this, which SSH does not tell. */
const KILLED_STATUS = 128;

/** What a channel has said so far. `onNews` is called after each chunk, and at its end. */
class Received {
  stdout = '';
  stderr = '';
  status: number | undefined;
  isClosed = false;
  onNews = (): void => undefined;

  constructor(readonly client: Client) {}

  listen(channel: ClientChannel): void {
    for (const [name, stream] of [
      ['stdout', channel],
      ['stderr', channel.stderr],
    ] as const) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        if (this[name].length <= MAX_OUTPUT_CHARACTERS) this[name] += text;
        this.onNews();
      });
    }
    // ovs-vsctl, for one, ends by a signal when its time is up.
    channel.on('exit', (status: number | null, signal?: string) => {
      this.status = status ?? KILLED_STATUS;
      if (status === null) this.stderr += `Ended by ${signal ?? 'a signal'}.\n`;
    });
    channel.on('error', () => this.end()).on('close', () => this.end());
  }

  end(): void {
    this.isClosed = true;
    this.onNews();
  }
}

type Opener = (
  client: Client,
  opened: (error: Error | undefined, channel: ClientChannel) => void,
) => void;

/** One login for a whole run. After a lost connection, the next command logs in again. */
export class SshSession {
  readonly hostKeyFingerprint: string;
  readonly isStandIn: boolean;
  private client: Promise<Client> | undefined;
  private readonly dropped = new WeakSet<Client>();
  private isClosed = false;

  private constructor(
    private readonly settings: SshSettings,
    login: Login,
  ) {
    this.hostKeyFingerprint = login.hostKeyFingerprint;
    this.isStandIn = login.isStandIn;
    this.adopt(Promise.resolve(login));
  }

  static async open(settings: SshSettings): Promise<SshSession> {
    return new SshSession(settings, await logIn(settings));
  }

  async exec(command: string): Promise<CommandResult> {
    const received = await this.start((client, opened) => client.exec(command, opened));
    return this.wait(received, `the answer to \`${command}\``, () => {
      const { isClosed, status, stdout, stderr } = received;
      return isClosed && status !== undefined ? { status, stdout, stderr } : undefined;
    });
  }

  /** Gives the output of a command that must succeed. */
  async run(command: string): Promise<string> {
    const { status, stdout, stderr } = await this.exec(command);
    if (status !== 0) throw commandFailure(command, stderr || stdout || `status ${status}`);
    return stdout;
  }

  async shell(size: { cols: number; rows: number }): Promise<Shell> {
    let channel: ClientChannel | undefined;
    const received = await this.start((client, opened) =>
      client.shell({ term: 'vt100', ...size }, (error, stream) =>
        opened(error, (channel = stream)),
      ),
    );
    await this.wait(received, 'a terminal', () => channel);
    return {
      write(text): void {
        if (!received.isClosed) channel?.write(text);
      },
      until: (awaited, recognise) =>
        this.wait(received, awaited, () => {
          const value = recognise(received.stdout);
          if (value !== undefined) received.stdout = '';
          return value;
        }),
      isClosed: (): boolean => received.isClosed,
    };
  }

  close(): void {
    this.isClosed = true;
    this.hangUp();
  }

  /** Ends every wait. The next command logs in again. */
  hangUp(): void {
    this.client?.then(
      (client) => this.drop(client),
      () => undefined,
    );
    this.client = undefined;
  }

  private drop(client: Client): void {
    this.dropped.add(client);
    client.destroy();
  }

  private adopt(login: Promise<Login>): void {
    const adopted = login.then(({ client }) => {
      const drop = (): void => this.drop(client);
      return client.on('close', drop).on('error', drop);
    });
    adopted.catch(() => {
      if (this.client === adopted) this.client = undefined;
    });
    this.client = adopted;
  }

  private async liveClient(): Promise<Client | undefined> {
    const current = this.client;
    const client = await current;
    if (client && !this.dropped.has(client)) return client;
    if (this.client === current) this.client = undefined;
    if (!this.client && !this.isClosed) this.adopt(logIn(this.settings));
    return this.client;
  }

  private async start(open: Opener): Promise<Received> {
    const client = await this.liveClient();
    if (!client)
      throw new SshLost(`The SSH session with ${formatAddress(this.settings)} has ended.`);
    const received = new Received(client);
    try {
      open(client, (error, channel) => {
        if (error) received.end();
        else received.listen(channel);
        received.onNews();
      });
    } catch {
      // The connection has just ended, which the wait reports.
      received.end();
    }
    return received;
  }

  private wait<T>(received: Received, awaited: string, look: () => T | undefined): Promise<T> {
    const { timeoutSeconds } = this.settings;
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(timer);
        received.onNews = (): void => undefined;
      };
      const giveUp = (how: string): void => {
        finish();
        // What comes later would be taken for the answer to the next command.
        received.isClosed = true;
        // Not whichever connection is current: another command may have made a new one.
        this.drop(received.client);
        const said = stripVTControlCharacters(received.stdout + received.stderr);
        const lastWords = said.trim() === '' ? '' : ` Its last words: ${quoted(said)}.`;
        const peer = formatAddress(this.settings);
        reject(new SshLost(`${peer} ${how} while we waited for ${awaited}.${lastWords}`));
      };
      const timer = setTimeout(
        () => giveUp(`stalled for ${timeoutSeconds} s`),
        timeoutSeconds * 1000,
      );
      received.onNews = (): void => {
        if (received.stdout.length > MAX_OUTPUT_CHARACTERS) {
          giveUp(`sent more than ${MAX_OUTPUT_CHARACTERS >> 20} MiB`);
          return;
        }
        const value = look();
        if (value !== undefined) {
          finish();
          resolve(value);
        } else if (received.isClosed) giveUp('lost the SSH connection');
      };
      received.onNews();
    });
  }
}
