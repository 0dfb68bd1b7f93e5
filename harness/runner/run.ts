// A run as seen from outside its sandbox.
import { execa } from 'execa';
import { isVirtual } from '../drivers/registry.js';
import { heldSecrets } from '../drivers/ssh/secrets.js';
import { claimFolder } from '../report/result-folder.js';
import { ExitStatus } from '../report/tally.js';
import { RigError } from '../system/errors.js';
import { bundledScript } from '../system/shipped-files.js';
import { requireSpareInterfaces } from '../testbed/host-interfaces.js';
import { planSandbox } from '../testbed/sandbox.js';
import type { Job } from './job.js';
import type { OwnerMessage } from './owner-process.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes on a Ctrl-C that the terminal has already delivered; that is not a second one. */
const SAME_KEYSTROKE_MS = 1000;

/** The owner only passes messages on, and needs no large nursery. */
const OWNER_OPTIONS = ['--max-semi-space-size=2'];

/** Has the sandbox's first process do the task, and passes Ctrl-C on to it. */
export async function runSandboxed(
  prefix: readonly string[],
  task: OwnerMessage,
  output: 'inherit' | 'ignore' = 'inherit',
): Promise<{ exitCode?: number; signal?: string }> {
  const [program, ...args] = [
    ...prefix,
    process.execPath,
    ...OWNER_OPTIONS,
    bundledScript('owner-process'),
  ];
  const owner = execa(program, args, {
    // Out of the terminal's process group, so that Ctrl-C does not kill the testbed under a case.
    detached: true,
    stdio: ['ignore', output, output],
    ipc: true,
    serialization: 'json',
    reject: false,
  });
  const tell = (message: OwnerMessage): void => void owner.send(message, () => undefined);
  let firstSignalAtMs: number | undefined;
  const onSignal = (): void => {
    firstSignalAtMs ??= performance.now();
    if (performance.now() - firstSignalAtMs < SAME_KEYSTROKE_MS) tell({ type: 'interrupt' });
    else owner.kill('SIGKILL');
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  tell(task);
  const { exitCode, signal, ipcOutput } = await owner;
  for (const name of STOP_SIGNALS) process.off(name, onSignal);
  // When its child is killed, unshare may end with status 1, which would say that a case failed.
  if (exitCode === ExitStatus.failed && ipcOutput.length === 0) return {};
  return { exitCode, signal };
}

/** Gives the exit status. */
export async function runJob(job: Job, output: 'inherit' | 'ignore' = 'inherit'): Promise<number> {
  if (job.topology.ports.length > 0) await requireSpareInterfaces(job.topology.ports);
  const { isolation, prefix } = await planSandbox(isVirtual(job.topology.device));
  claimFolder(job.outDir, job.result);

  const task = { type: 'job', job, isolation, secrets: heldSecrets() } as const;
  const { exitCode, signal } = await runSandboxed(prefix, task, output);
  if (exitCode !== undefined && exitCode <= ExitStatus.undecided) return exitCode;
  const later = isolation === 'network' ? '' : ' The next run puts back what it had changed.';
  const how = signal ?? (exitCode === undefined ? 'by a signal' : `status ${exitCode}`);
  throw new RigError(
    `The run was killed (${how}). Its finished cases are in ${job.outDir}.${later}`,
  );
}
