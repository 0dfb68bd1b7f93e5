// One login to the stand-in: its banner, prompts, pager and questions.
import { configCommands } from './config-commands.js';
import { type Configuration, FIRMWARE, HOST_NAME } from './configuration.js';
import { Display } from './display.js';
import { type Command, entering, type CommandReply, Rejected, runCommand } from './syntax.js';

export interface ConsoleOptions {
  config: Configuration;
  shows: readonly Command[];
  managerPassword?: string;
  rows: number;
  send(bytes: string): void;
  keys: AsyncIterator<string, unknown>;
  /** Every command passes through this. */
  gate(line: string, obey: () => CommandReply): Promise<CommandReply>;
}

const MORE = '-- MORE --, next page: Space, next line: Enter, quit: Control-C';

class HungUp extends Error {}

export class Console {
  private readonly display: Display;
  private context = '';
  private isManager: boolean;
  private isPaging = true;

  constructor(private readonly options: ConsoleOptions) {
    const { rows, config, managerPassword } = options;
    this.display = new Display((bytes) => options.send(bytes), rows, config.release === 16);
    this.isManager = managerPassword === undefined;
  }

  /** Ends when the user logs out or hangs up. */
  async run(): Promise<void> {
    try {
      await this.greet();
      while (await this.converse((await this.readLine(this.prompt)).trim()));
    } catch (error) {
      if (!(error instanceof HungUp)) throw error;
    }
  }

  private get prompt(): string {
    return `${HOST_NAME}${this.context && `(${this.context})`}${this.isManager ? '#' : '>'} `;
  }

  private async greet(): Promise<void> {
    const { release } = this.options.config;
    if (release === 16) this.display.prompt(`tty=ansi ${this.prompt}`);
    this.display.banner(
      ['', 'HP J8697A Switch 5406zl (stand-in)', `Software revision ${FIRMWARE[release]}`, ''],
      'Press any key to continue',
    );
    await this.readKey();
    if (release === 16) await this.readLine('Enter switch number to connect to or <CR>:');
    if (this.isManager) this.tellLastLogin();
  }

  private tellLastLogin(): void {
    if (this.options.config.release === 15) return;
    this.display.askForSize();
    this.display.print([
      'Your previous successful login (as manager) was on 2016-01-01 00:00:00',
      ' from 127.0.0.1',
    ]);
  }

  /** Tells whether the session goes on. */
  private async converse(line: string): Promise<boolean> {
    if (line === '') return true;
    if (line === 'logout') return !(await this.logOut());
    if (line === 'enable' && !this.isManager) await this.enable();
    else {
      const { output, context } = await this.options.gate(line, () => this.obey(line));
      this.context = context ?? this.context;
      if (output !== undefined) await this.page(output.split('\n'));
    }
    return true;
  }

  private obey(line: string): CommandReply {
    const { config, shows } = this.options;
    const forManager: Command[] = [
      ...shows,
      ['terminal width COLUMNS', (): undefined => undefined],
      ['no page', (): boolean => (this.isPaging = false)],
      ['configure', (): unknown => entering('config')],
      ['end', (): unknown => entering('')],
      ['write memory', (): number => config.saves++],
    ];
    const commands = [
      ...(this.isManager ? forManager : []),
      ...(this.context ? configCommands : []),
    ];
    try {
      return runCommand(commands, config, line);
    } catch (error) {
      if (error instanceof Rejected) return { output: error.message };
      throw error;
    }
  }

  private async enable(): Promise<void> {
    const user = await this.readLine('Username: ');
    const password = await this.readLine('Password: ', '*');
    this.isManager = user === 'manager' && password === this.options.managerPassword;
    if (this.isManager) this.tellLastLogin();
    else this.display.print(['Unable to verify password']);
  }

  /** Tells whether the user means it. */
  private async logOut(): Promise<boolean> {
    if (!(await this.ask('Do you want to log out (y/n)? '))) return false;
    if (this.isManager && (await this.ask('Do you want to save current configuration [y/n/^C]? ')))
      await this.options.gate('write memory', () => this.obey('write memory'));
    return true;
  }

  private async page(lines: string[]): Promise<void> {
    const pageLength = this.isPaging ? this.options.rows - 1 : lines.length;
    this.display.print(lines.splice(0, pageLength));
    while (lines.length > 0) {
      this.display.prompt(MORE);
      const key = await this.readKey();
      this.display.eraseLine();
      if (key === '\x03') return;
      this.display.print(lines.splice(0, key === ' ' ? pageLength : 1));
    }
  }

  private async ask(question: string): Promise<boolean> {
    this.display.prompt(question);
    let key = '';
    while (key !== 'y' && key !== 'n') key = await this.readKey();
    this.display.echo(key);
    this.display.endLine();
    return key === 'y';
  }

  private async readLine(prompt: string, mask?: string): Promise<string> {
    this.display.prompt(prompt);
    let line = '';
    for (let key = await this.readKey(); !'\r\n'.includes(key); key = await this.readKey()) {
      this.display.echo(mask ?? key);
      line += key;
    }
    this.display.endLine();
    return line;
  }

  private async readKey(): Promise<string> {
    const next = await this.options.keys.next();
    if (next.done) throw new HungUp();
    return next.value;
  }
}
