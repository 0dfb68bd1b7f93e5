import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { undoLogPath, leftoversOf } from '../../harness/system/undo-log-file.js';
import { UndoLog } from '../../harness/system/undo-log.js';
import { scratchFile, scratchFolder } from '../support/command.js';

const KEY = '../[2001:db8::1]:22';
const entry = (what: string) => ({ what, undo: [`no ${what}`] });
const nothing = async () => undefined;

function device(folder = scratchFolder(), Opened = UndoLog) {
  const undone: string[] = [];
  const open = (identity = 'serial 1', refused = '') =>
    Opened.open({
      place: { folder, key: KEY },
      identity,
      async undo({ what }) {
        if (what === refused) throw new Error('No.');
        undone.push(what);
      },
    });
  return {
    folder,
    undone,
    open,
    left: () => leftoversOf({ folder, key: KEY }).map(({ what }) => what),
  };
}

test('a change is on disk before it is made, and all are undone last first', async () => {
  const { open, left, undone, folder } = device();
  const journal = await open();

  for (const what of ['a', 'b', 'c'])
    await journal.change(entry(what), async () => expect(left().at(-1)).toBe(what));
  await journal.undo('b');
  await expect(
    journal.change(entry('d'), () => Promise.reject(new Error('half'))),
  ).rejects.toThrow();
  await journal.close();
  await journal.close();

  expect(undone).toEqual(['b', 'd', 'c', 'a']);
  expect(readdirSync(folder)).toEqual([]);
});

test('an interruption waits for the change under way, and lets no other begin', async () => {
  // A copy of the module, since an interruption is for good.
  vi.resetModules();
  const { UndoLog: Interrupted } = await import('../../harness/system/undo-log.js');
  const { open, undone, left } = device(scratchFolder(), Interrupted);
  const journal = await open();
  let closing;

  await journal.change(entry('a'), async () => {
    closing = Interrupted.closeAll();
    await new Promise((done) => setTimeout(done, 20));
    expect(undone).toEqual([]);
  });
  await closing;

  await expect(journal.change(entry('b'), nothing)).rejects.toThrow('The run is ending');
  // As for a driver that was still logging in.
  await expect(device(scratchFolder(), Interrupted).open()).rejects.toThrow('The run is ending');
  expect([undone, left()]).toEqual([['a'], []]);
});

test('a part that cannot be undone alone does not hold up the whole', async () => {
  const { open, undone, left } = device();
  const journal = await open('serial 1', 'part');
  await journal.change(entry('whole'), nothing);
  await journal.change({ ...entry('part'), partOf: 'whole' }, nothing);

  await expect(journal.undo('part')).rejects.toThrow('Not yet undone');
  await journal.close();

  expect([undone, left()]).toEqual([['whole'], []]);
});

test('what could not be undone waits for the same device, and meets no other', async () => {
  const { open, left, undone } = device();
  const journal = await open('serial 1', 'b');
  for (const what of ['a', 'b', 'c']) await journal.change(entry(what), nothing);

  await expect(journal.close()).rejects.toThrow(/Not yet undone on .*: a, b\. No\./);
  await expect(open('serial 2')).rejects.toThrow(
    /left changes on serial 1, but .* is now serial 2/,
  );
  expect([left(), undone]).toEqual([['a', 'b'], ['c']]);

  const next = await open();
  expect([next.recovered, undone, left()]).toEqual([['a', 'b'], ['c', 'b', 'a'], []]);
  await next.close();
});

test('no change is made without a journal that can be read and written', async () => {
  const [damaged, blocked] = [device(), device(join(scratchFile('file', ''), 'below'))];
  writeFileSync(undoLogPath({ folder: damaged.folder, key: KEY }), '{"key":');
  const journal = await blocked.open();
  const make = () => expect.unreachable();

  await expect(damaged.open()).rejects.toThrow(/The undo log .*json cannot be read/);
  await expect(journal.change(entry('a'), make)).rejects.toThrow(/undo log cannot be written/);
  await journal.close();
});
