import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScreenText } from '../../../harness/drivers/procurve/screen-text.js';
import { Configuration } from '../../../harness/drivers/procurve/stand-in/configuration.js';
import { Console } from '../../../harness/drivers/procurve/stand-in/console.js';
import { showCommands } from '../../../harness/drivers/procurve/stand-in/show-commands.js';
import { Terminal } from '../../../harness/drivers/procurve/terminal.js';
import { SshLost } from '../../../harness/drivers/ssh/failures.js';

const options = { timeoutMs: 120_000, manager: { user: 'manager', password: 'open sesame' } };
const cutLengths = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 900 })),
  {
    minLength: 1,
  },
);

/** Hands over what the switch has drawn in reads of the given lengths, in turn. */
function cuttingShell(lengths: number[], write: (keys: string) => void) {
  const line = { unread: '', reads: 0 };
  const shell = {
    write,
    isClosed: () => false,
    async until(awaited: string, recognise) {
      // The switch runs on promises alone, so it has had its say by the next turn.
      if (line.unread === '') await nextTurn();
      if (line.unread === '') throw new SshLost(`It stalled while we waited for ${awaited}.`);
      const read = line.unread.slice(0, lengths[line.reads++ % lengths.length]);
      line.unread = line.unread.slice(read.length);
      return recognise(read);
    },
  };
  return { shell, draw: (bytes: string) => void (line.unread += bytes) };
}

function standInAt(
  lengths: number[],
  { release = 15, managerPassword = undefined, rows = 24, pages = false },
) {
  const keys = new PassThrough({ objectMode: true });
  const { shell, draw } = cuttingShell(lengths, (typed) =>
    [...typed].forEach((key) => keys.write(key)),
  );
  const config = new Configuration(release);
  const commands: string[] = [];
  const ended = new Console({
    config,
    managerPassword,
    rows,
    send: draw,
    keys: keys[Symbol.asyncIterator](),
    shows: showCommands({ isUp: () => true, hasLink: () => true }),
    async gate(line, obey) {
      commands.push(line);
      return pages && line === 'no page' ? { output: 'Invalid input: page' } : obey();
    },
  }).run();
  return { shell, config, commands, ended };
}

test('a whole session goes the same wherever its stream is cut', async () => {
  const kinds = fc.record({
    release: fc.constantFrom(15, 16),
    managerPassword: fc.constantFrom(undefined, 'open sesame'),
    rows: fc.integer({ min: 5, max: 42 }),
    pages: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(cutLengths, kinds, async (lengths, kind) => {
      const { shell, config, commands, ended } = standInAt(lengths, kind);
      const terminal = await Terminal.open(shell, options);
      await terminal.change('configure');
      await terminal.change('openflow instance one');
      await terminal.change('openflow instance one limit software-rate 5000');
      await expect(terminal.change('openflow instance one enable')).rejects.toThrow(
        /refused `openflow instance one enable`: "A controller and a member VLAN must/,
      );
      await expect(terminal.show('show sistem')).rejects.toThrow('"Invalid input: sistem"');
      await expect(terminal.show('show openflow')).rejects.toThrow('"Incomplete input: openflow"');
      const shown = await terminal.show('show running-config');
      await terminal.logOut();
      await ended;

      expect(shown.replace(/\n+/g, '\n').trim()).toBe(`Running configuration:\n${config.text()}`);
      expect([config.saves, commands.length]).toEqual([0, 9]);
    }),
    { numRuns: 60 },
  );
});

// The escape sequences are those of a 2610's login, and of a prompt and an echo on K.15.07.
const BANNER =
  '\x1b[2J\x1b[?7l\x1b[3;23r\x1b[?6l\x1b[1;1H\x1b[?25l\x1b[1;1HProCurve J9088A Switch 2610-48\r\n\r' +
  'Room # 12\n\r\x1b[24;1HPress any key to continue\x1b[1;1H\x1b[?25h\x1b[24;27H';
const PROMPT =
  '\x1b[1;42r\x1b[42;1H\x1b[42;1H\x1b[2K\x1b[42;1H\x1b[?25h\x1b[42;1H\x1b[42;1HHOSTNM# ' +
  '\x1b[42;1H\x1b[42;9H\x1b[42;1H\x1b[?25h\x1b[42;9H';
const ECHO = '\x1b[42;9Hl\x1b[42;9H\x1b[?25h\x1b[42;10H';

test('recorded bytes give the same text wherever they are cut', () => {
  const bytes = `${BANNER}${PROMPT}${ECHO}\x1bEEnabled\x1b[1M\x1b[24;1H\x1b[1L\x1b[?\x1b[24;1HLast`;
  fc.assert(
    fc.property(cutLengths, (lengths) => {
      const screen = new ScreenText();
      let text = '';
      for (let [at, reads] = [0, 0]; at < bytes.length;)
        text += screen.read(bytes.slice(at, (at += lengths[reads++ % lengths.length])));
      expect(text).toBe(
        'ProCurve J9088A Switch 2610-48\nRoom # 12\nPress any key to continue\nHOSTNM# l\nEnabled\nLast',
      );
    }),
  );
});

/** A switch that echoes each line, and then draws what `answer` gives. */
function scripted(lengths: number[], answer: (line: string) => string | undefined) {
  const typed: string[] = [];
  const { shell, draw } = cuttingShell(lengths, (keys) => {
    typed.push(keys.trim());
    draw(`${keys.trim()}\x1bE${answer(keys.trim()) ?? PROMPT}`);
  });
  draw(BANNER);
  return { shell, typed, draw };
}

const questionEnds = fc.constantFrom('[y/n]? ', '(y/n)?', '[y/n/^C]? ', '? [y/n] ', '?\r\n[y/n] ');

test('a banner that looks like a prompt misleads nothing, and a question is answered with no', () =>
  fc.assert(
    fc.asyncProperty(cutLengths, questionEnds, async (lengths, tail) => {
      const { shell, typed } = scripted(lengths, (line) =>
        line === 'no vlan 2' ? `Do you want to continue ${tail}` : undefined,
      );
      const terminal = await Terminal.open(shell, options);
      await expect(terminal.change('no vlan 2')).rejects.toThrow('Do you want to continue');
      expect(typed.slice(-2)).toEqual(['no vlan 2', 'n']);
    }),
  ));

test('a removal is confirmed, and a logout too, but neither saves', () =>
  fc.assert(
    fc.asyncProperty(
      cutLengths,
      fc.constantFrom('[y/n]? ', '(y/n)?', '? [y/n] '),
      async (lengths, end) => {
        const answers = {
          'no openflow instance a': `Continue ${end}`,
          logout: `Do you want to log out ${end}`,
          y: `Do you want to save the current configuration ${end}`,
        };
        const { shell, typed } = scripted(lengths, (line) => answers[line]);
        const terminal = await Terminal.open(shell, options);
        await terminal.confirm('no openflow instance a');
        await terminal.logOut();
        expect(typed.slice(-6)).toEqual(['no openflow instance a', 'y', 'n', 'logout', 'y', 'n']);
      },
    ),
  ));

test.for([undefined, 'wrong'])(
  'an operator with the password %s is told, and tries once',
  async (password) => {
    const { shell } = standInAt([7], { managerPassword: 'open sesame' });
    const manager = { user: 'manager', password };
    await expect(Terminal.open(shell, { ...options, manager })).rejects.toThrow(
      'enablePasswordEnv',
    );
  },
);

test.for(['show x\nreload', 'show x\rreload', 'show ?', 'show\tx', 'show \x1b[A'])(
  '%j is not typed',
  async (command) => {
    const { shell, typed } = scripted([50], () => undefined);
    const terminal = await Terminal.open(shell, options);
    await expect(terminal.send(command)).rejects.toThrow('is not one command');
    expect(typed.at(-1)).toBe('no page');
  },
);

test('a stall quotes the login, and never a configuration', async () => {
  const { shell: silent, draw } = cuttingShell([9], () => undefined);
  draw('Please wait');
  await expect(Terminal.open(silent, options)).rejects.toThrow(/first prompt.*"Please wait"/);

  const { shell } = scripted([9], (line) => (line.startsWith('show') ? 'key "hush"' : undefined));
  const terminal = await Terminal.open(shell, options);
  await expect(terminal.show('show running-config')).rejects.toThrow(
    /^It stalled while we waited for the prompt after `show running-config`\.$/,
  );
  expect(terminal.isOpen).toBe(false);
});

test.for([
  ['x'.repeat(99) + '\n', 120_000],
  ['Press any key to continue', 20],
] as const)('a switch that prints %j without end is left', async ([text, timeoutMs]) => {
  const shell = { write() {}, isClosed: () => false, until: async () => text.repeat(100) };
  await expect(Terminal.open(shell, { ...options, timeoutMs })).rejects.toThrow(
    'did not stop printing',
  );
});
