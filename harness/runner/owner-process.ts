// The first process in the sandbox. Its end is the end of everything that the run started.
import type { DoctorVisit } from '../doctor/doctor.js';
import { examine } from '../doctor/examine.js';
import { holdSecrets } from '../drivers/ssh/secrets.js';
import { ExitStatus } from '../report/tally.js';
import { messageOf } from '../system/errors.js';
import type { Isolation } from '../testbed/sandbox.js';
import type { Job } from './job.js';
import { ownRun } from './owner.js';

export type OwnerMessage =
  | { type: 'job'; job: Job; isolation: Isolation; secrets: Record<string, string> }
  | { type: 'doctor'; visit: DoctorVisit; isolation: Isolation; secrets: Record<string, string> }
  | { type: 'interrupt' };

/** Time to put the switch back and write the report, when asked to stop. Hardware is slow. */
const WIND_DOWN_MS = { virtual: 15_000, cabled: 120_000 };
let isCabled = false;
const interrupt = new AbortController();

function windDown(): void {
  interrupt.abort();
  const cutShort = (): void => {
    if (isCabled) console.error('The clean-up took too long. The next run finishes it.');
    process.exit(ExitStatus.undecided);
  };
  setTimeout(cutShort, isCabled ? WIND_DOWN_MS.cabled : WIND_DOWN_MS.virtual);
}

function exitWith(status: number): void {
  const leave = (): void => void process.stdout.write('', () => process.exit(status));
  if (!process.send) leave();
  process.send?.('finished', leave);
}

function giveUp(error: unknown): void {
  console.error(`The run could not finish: ${messageOf(error)}`);
  exitWith(ExitStatus.undecided);
}

// Node's own status for a crash is 1, which would say that a case failed.
process.on('uncaughtException', giveUp);
// A reader that has gone away, as after `| head`, must not cut the clean-up short.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
// The command that started this was killed, perhaps with -9.
process.on('disconnect', windDown);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, windDown);
process.on('message', (message: OwnerMessage) => {
  if (message.type === 'interrupt') {
    windDown();
    return;
  }
  holdSecrets(message.secrets);
  isCabled = message.isolation !== 'network';
  const work =
    message.type === 'job'
      ? ownRun(message.job, message.isolation, interrupt.signal)
      : examine(message.visit, message.isolation, interrupt.signal);
  work.then(exitWith, giveUp);
});
