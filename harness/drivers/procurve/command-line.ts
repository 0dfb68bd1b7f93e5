// A ProCurve's terminal for a whole run: one user at a time, and a new login after a lost one.
import { Turns } from '../../system/turns.js';
import { requireSecret } from '../ssh/secrets.js';
import { SshSession } from '../ssh/session.js';
import type { SshSettings } from '../ssh/settings.js';
import type { ProcurveSettings } from './settings.js';
import { Terminal, type TerminalOptions } from './terminal.js';

/** Wide, so that no command or answer is wrapped. */
const SIZE = { cols: 511, rows: 100 };

interface Login {
  session: SshSession;
  terminal: Terminal;
}

async function logIn(ssh: SshSettings, manager: TerminalOptions['manager']): Promise<Login> {
  const session = await SshSession.open(ssh);
  try {
    const options = { timeoutMs: 1000 * ssh.timeoutSeconds, manager };
    return { session, terminal: await Terminal.open(await session.shell(SIZE), options) };
  } catch (error) {
    session.close();
    throw error;
  }
}

export class CommandLine {
  private readonly turns = new Turns();

  private constructor(
    private login: Login,
    private readonly logInAgain: () => Promise<Login>,
  ) {}

  static async open(ssh: SshSettings, settings: ProcurveSettings): Promise<CommandLine> {
    const { enableUser: user, enablePasswordEnv: variable } = settings;
    const manager = { user, password: variable && requireSecret(variable, 'enablePasswordEnv') };
    return new CommandLine(await logIn(ssh, manager), () => logIn(ssh, manager));
  }

  get session(): SshSession {
    return this.login.session;
  }

  /** Gives whatever the switch prints, be it an error. */
  send(command: string): Promise<string> {
    return this.use((terminal) => terminal.send(command));
  }

  show(command: string): Promise<string> {
    return this.use((terminal) => terminal.show(command));
  }

  use<T>(work: (terminal: Terminal) => Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      if (!this.login.terminal.isOpen) {
        this.session.close();
        this.login = await this.logInAgain();
      }
      return work(this.login.terminal);
    });
  }

  async close(): Promise<void> {
    await this.turns.take(() => undefined);
    if (this.login.terminal.isOpen) await this.login.terminal.logOut();
    this.session.close();
  }
}
