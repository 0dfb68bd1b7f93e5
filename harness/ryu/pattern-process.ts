// Runs the patterns that it is sent, and reports as Playwright's reporter does.
import { closeBench, openBench } from '../fixtures/worker.js';
import type { RunnerEvent } from '../runner/reporter.js';
import { Listener } from './listener.js';
import { runPatternCase } from './pattern-case.js';
import type { PatternTask } from './pattern-runner.js';

function send(event: RunnerEvent): Promise<unknown> {
  return new Promise((sent) => process.send?.(event, sent));
}

async function runTask({ patterns, repeat }: PatternTask): Promise<void> {
  const bench = await openBench();
  const listener = new Listener(bench.context.ports);
  for (let round = 0; round < repeat; round++) {
    for (const one of patterns) {
      await send({ type: 'began', id: one.id, repeat: round });
      await send({ type: 'ended', ...(await runPatternCase(bench, listener, one, round)) });
    }
  }
  await Promise.all([listener.stop(), closeBench(bench)]);
}

process.once('message', (task: PatternTask) => {
  void runTask(task)
    .catch((error: unknown) => send({ type: 'broke', message: String(error) }))
    .finally(() => process.exit());
});
