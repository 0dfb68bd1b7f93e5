import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { takeLocks } from '../../harness/session/lock.js';
import { resourcesOf } from '../../harness/session/lock-keys.js';
import { loadTopology } from '../../harness/testbed/topology.js';
import { projectRoot } from '../support/command.js';
import { labTopology } from '../support/lab.js';

const thing = (name: string) => ({ key: `${name} ${randomUUID()}`, name });
const holder = { user: 'tester', pid: 4711, command: 'switchproof run meter' };
const impatient = { holder, ifTaken: { advice: 'Try later.' } };

function waitFor(resources, interrupt?: AbortSignal) {
  const told: string[] = [];
  const taken = takeLocks(resources, {
    holder,
    interrupt,
    ifTaken: { wait: (text) => told.push(text) },
  });
  return { taken, isWaiting: () => expect.poll(() => told, { timeout: 20_000 }).toHaveLength(1) };
}

test('locks are taken all or none, and a waiter holds none of them', async () => {
  const [first, second] = [thing('a'), thing('b')];
  const release = await takeLocks([second], impatient);

  await expect(takeLocks([first, second], impatient)).rejects.toThrow(
    /b is held by tester since .* UTC \(process 4711: switchproof run meter\)\. Try later\./,
  );
  const waiter = waitFor([second, first, first]);
  await waiter.isWaiting();
  (await takeLocks([first], impatient))();

  release();
  onTestFinished(await waiter.taken);
  await expect(takeLocks([first], impatient)).rejects.toThrow('a is held');
});

test('a wait ends with an interrupt, or with the death of the holder', async () => {
  const wanted = [thing('a')];
  const script = `const { takeLocks } = await import(process.argv[1]);
    await takeLocks(...JSON.parse(process.argv[2]));
    process.on('message', () => undefined).send('held');`;
  const module = join(projectRoot, 'dist/harness/session/lock.js');
  const args = ['--input-type=module', '-e', script, module, JSON.stringify([wanted, impatient])];
  const child = execa(process.execPath, args, { ipc: true, reject: false });
  onTestFinished(() => void child.kill('SIGKILL'));
  await child.getOneMessage();
  const interrupt = new AbortController();
  const [quitter, stayer] = [waitFor(wanted, interrupt.signal), waitFor(wanted)];
  await Promise.all([quitter.isWaiting(), stayer.isWaiting()]);

  interrupt.abort();
  await expect(quitter.taken).rejects.toBe(interrupt.signal.reason);
  child.kill('SIGKILL');

  onTestFinished(await stayer.taken);
});

test('one switch has one lock, whichever driver and port lead to it', async () => {
  const keyOf = async (device: object) =>
    (await resourcesOf(await loadTopology(labTopology(device)))).at(-1)?.key;
  const key = await keyOf({ connect: 'tcp:192.0.2.10:6653' });

  expect(await keyOf({ connect: '192.0.2.10:6633' })).toBe(key);
  expect(await keyOf({ driver: 'pica8', ssh: { host: '192.0.2.10', user: 'admin' } })).toBe(key);
  expect(await keyOf({ connect: '192.0.2.11' })).not.toBe(key);
  expect(await keyOf({ connect: '127.0.0.1:1' })).not.toBe(await keyOf({ connect: '127.0.0.1:2' }));
});
