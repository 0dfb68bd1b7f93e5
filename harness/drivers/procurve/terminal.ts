// The command line of a ProCurve or ArubaOS-Switch. It has no exec channel and no exit status.
import { RigError } from '../../system/errors.js';
import { commandFailure, SshLost } from '../ssh/failures.js';
import type { Shell } from '../ssh/session.js';
import { Screen } from './screen.js';

export interface TerminalOptions {
  /** For the login, and for each command. */
  timeoutMs: number;
  /** What `enable` may ask for, where the login is an operator's. */
  manager: { user: string; password?: string };
}

export const LOGIN_COMMANDS = ['terminal width 511', 'no page'];

const PROMPT = /^(?:tty=\w+ )?(?<host>[^\s#>][^#>]{0,80}?)(?:\([\w/-]+\))?(?<level>[#>]) $/;
const WAITS_FOR_RETURN = /(Press any key to continue|switch number to connect to or <CR>:) ?$/i;
/** The whole line has to be waited for, or its tail would join the next page. */
const PAGER = /^-+ MORE -+.*Control-C ?$/i;
/** The question mark may stand before the choices, even on the line above. */
const QUESTION = /[[(]y\/n(\/\^C)?[\])] ?\?? ?$/i;
const USER_NAME = /(user ?name|login)[^:]{0,8}: ?$/i;
const PASSWORD = /password: ?$/i;
const SYNTAX_ERROR = /^(Invalid|Ambiguous|Incomplete) input:.*/m;
const PRINTABLE = /^[ -~]*$/;

/** The questions that a command may ask, each with its answer. The first that fits is taken. */
type Answers = readonly (readonly [question: RegExp, answer: () => string])[];

/** No change needs a yes, least of all "save the configuration?". */
const DECLINING: Answers = [[QUESTION, (): string => 'n']];
const LEAVING: Answers = [
  [/want to log ?out ?\?? ?[[(]y\/n[\])] ?\?? ?$/i, (): string => 'y'],
  ...DECLINING,
];
const CONFIRMING: Answers = [
  [/^(?!.*\b(sav|reboot)).*[[(]y\/n[\])] ?\?? ?$/i, (): string => 'y'],
  ...DECLINING,
];

export class Terminal {
  private host = '';
  private isManager = false;

  private constructor(
    private readonly screen: Screen,
    private readonly timeoutMs: number,
  ) {}

  /** Gets past the banner to the manager's prompt, and turns the pager off. */
  static async open(shell: Shell, { timeoutMs, manager }: TerminalOptions): Promise<Terminal> {
    const terminal = new Terminal(new Screen(shell), timeoutMs);
    await terminal.passBanner();
    if (!terminal.isManager) await terminal.enable(manager);
    // Either may be unknown to old firmware. The pager is then answered page by page.
    for (const command of LOGIN_COMMANDS) await terminal.send(command);
    return terminal;
  }

  get isOpen(): boolean {
    return this.screen.isOpen;
  }

  /** Gives whatever the switch prints, be it an error. One command at a time. */
  async send(command: string, answers: Answers = DECLINING): Promise<string> {
    // A return would start another command, and a question mark or a tab the switch's help.
    if (!PRINTABLE.test(command) || command.includes('?'))
      throw new RangeError(`${JSON.stringify(command)} is not one command`);
    const { screen } = this;
    const awaited = `the prompt after \`${command}\``;
    const wait = { awaited, deadlineMs: performance.now() + this.timeoutMs };
    const echo = `${command}\n`;
    screen.type(echo);
    // Whatever comes before the echo belongs to an earlier key, such as a spare prompt.
    const echoAt = await screen.until(wait, (text) =>
      text.includes(echo) ? text.indexOf(echo) : undefined,
    );
    screen.take(echoAt + echo.length);
    const stops = [PAGER, ...answers.map(([question]) => question)];
    const isStop = (line: string): boolean =>
      this.levelOf(line) !== undefined || stops.some((stop) => stop.test(line));
    for (let output = ''; ;) {
      const line = await screen.until(wait, () => [screen.lastLine].find(isStop));
      output += screen.take();
      const level = this.levelOf(line);
      if (level !== undefined) {
        this.isManager = level === '#';
        return this.withoutPrompts(output);
      }
      const answer = answers.find(([question]) => question.test(line))?.[1];
      screen.type(answer ? `${answer()}\n` : ' ');
      if (!answer) output = output.slice(0, -line.length);
    }
  }

  async show(command: string): Promise<string> {
    const output = await this.send(command);
    const error = SYNTAX_ERROR.exec(output);
    if (error) throw commandFailure(command, error[0]);
    return output;
  }

  /** Most errors are plain sentences, so any output is one but the warning of a high limit. */
  async change(command: string): Promise<void> {
    const output = (await this.send(command)).trim();
    if (output !== '' && !output.startsWith('Increasing the software rate limit'))
      throw commandFailure(command, output);
  }

  /** As `send`, for a removal of which the switch may ask whether it is meant. */
  confirm(command: string): Promise<string> {
    return this.send(command, CONFIRMING);
  }

  /** Leaves without saving. */
  async logOut(): Promise<void> {
    await this.send('logout', LEAVING).catch((error: unknown) => {
      if (!(error instanceof SshLost)) throw error;
    });
  }

  /** A prompt may come before the banner, so only one that a return brings back counts. */
  private async passBanner(): Promise<void> {
    const { screen } = this;
    const deadlineMs = performance.now() + this.timeoutMs;
    const wait = { awaited: 'its first prompt', deadlineMs, mayQuote: true };
    const isStop = (line: string): boolean => WAITS_FOR_RETURN.test(line) || PROMPT.test(line);
    for (let earlier: string | undefined; ;) {
      const line = await screen.until(wait, () => [screen.lastLine].find(isStop));
      screen.take();
      const { host, level } = PROMPT.exec(line)?.groups ?? {};
      if (host !== undefined && host === earlier) {
        this.host = host;
        this.isManager = level === '#';
        return;
      }
      earlier = host;
      screen.type('\n');
    }
  }

  private async enable({ user, password }: TerminalOptions['manager']): Promise<void> {
    const denied = new RigError(
      "The login is an operator's, and the switch refused `enable`. " +
        "Log in as the manager, or give the manager's password in device.enablePasswordEnv.",
    );
    // A second try with the same words could lock the account.
    const once = (...unused: (string | undefined)[]): (() => string) => {
      return (): string => {
        const answer = unused.pop();
        if (answer === undefined || !PRINTABLE.test(answer)) throw denied;
        return answer;
      };
    };
    await this.send('enable', [
      [USER_NAME, once(user)],
      [PASSWORD, once(password)],
    ]);
    if (!this.isManager) throw denied;
  }

  private levelOf(line: string): string | undefined {
    const { host, level } = PROMPT.exec(line)?.groups ?? {};
    return host === this.host ? level : undefined;
  }

  private withoutPrompts(output: string): string {
    const lines = output.split('\n');
    return lines.filter((line) => this.levelOf(line) === undefined).join('\n');
  }
}
