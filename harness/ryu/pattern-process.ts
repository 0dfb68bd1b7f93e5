// A worker that runs the patterns which it is sent.
import { closeWorker, openWorker } from '../fixtures/worker.js';
import { Listener } from './listener.js';
import { runPatternCase } from './pattern-case.js';
import type { PatternTask } from './pattern-runner.js';

async function runTask({ patterns, repeat }: PatternTask): Promise<void> {
  const worker = await openWorker();
  const listener = new Listener(worker.context.ports);
  for (let round = 0; round < repeat; round++)
    for (const one of patterns) await runPatternCase(worker, listener, one, round);
  await Promise.all([listener.stop(), closeWorker(worker)]);
}

process.once('message', (task: PatternTask) => {
  void runTask(task)
    .catch((error: unknown) => console.error(String(error)))
    .finally(() => process.exit());
});
