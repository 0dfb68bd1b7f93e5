// `switchproof doctor` as seen from outside its sandbox: what can be checked without one.
import { ExitStatus } from '../report/tally.js';
import { runSandboxed } from '../runner/sandboxed.js';
import { thisCommand } from '../session/lock.js';
import { InputError, RigError } from '../system/errors.js';
import { commandLine } from '../system/shell-words.js';
import { objectionsTo } from '../testbed/host-interfaces.js';
import { planSandbox } from '../testbed/sandbox.js';
import { loadTopology, type Topology } from '../testbed/topology.js';
import { Checklist } from './checklist.js';
import type { DoctorTask } from './examine.js';
import { checkTools } from './tools.js';

export interface DoctorRequest {
  topology: string;
  wait?: boolean;
  takeOver?: boolean;
}

async function checkInterfaces(checklist: Checklist, { ports }: Topology): Promise<string[]> {
  if (ports.length === 0) return [];
  const objections = await objectionsTo(ports);
  for (const objection of objections) {
    if (objection === undefined) continue;
    checklist.problem(
      'Interfaces',
      new InputError(objection),
      'Name a spare interface that is cabled to the switch.',
    );
  }
  const spare = ports
    .filter((_, index) => objections[index] === undefined)
    .map((one) => one.interface);
  if (spare.length > 0) checklist.ok('Interfaces', `${spare.join(', ')}: in no other use`);
  return spare;
}

/** Gives the exit status. */
export async function runDoctor(request: DoctorRequest): Promise<number> {
  const topology = await loadTopology(request.topology);
  const checklist = new Checklist();
  const nextCommand = `switchproof run --topology ${commandLine([request.topology])}${request.takeOver ? ' --take-over' : ''}`;
  checkTools(checklist, topology);
  const spare =
    (await checklist.attempt('Interfaces', () => checkInterfaces(checklist, topology))) ?? [];
  const sandbox = await checklist.attempt('Privileges', () =>
    planSandbox(topology.driver.isVirtual),
  );
  if (!sandbox) {
    checklist.skipped('Switch', 'The switch and the cables cannot be checked without them.');
    return checklist.conclude(nextCommand);
  }
  if (sandbox.isolation === 'none')
    checklist.notes('Privileges', [
      'Root cannot make namespaces here, which the iperf3 cases need. In a container, add --privileged.',
    ]);
  else checklist.ok('Privileges', 'enough to make namespaces and capture frames');
  const task: DoctorTask = {
    topology,
    holder: thisCommand(),
    request,
    spare,
    tally: checklist.tally,
    nextCommand,
  };
  const { exitCode } = await runSandboxed('doctor-process', sandbox, task);
  if (exitCode !== undefined && exitCode <= ExitStatus.undecided) return exitCode;
  throw new RigError('The check was killed. The next run puts back what it had changed.');
}
