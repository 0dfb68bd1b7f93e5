// `switchproof doctor` as seen from outside its sandbox: what can be checked without one.
import { isVirtual } from '../drivers/registry.js';
import { heldSecrets } from '../drivers/ssh/secrets.js';
import { ExitStatus } from '../report/tally.js';
import { shellWord } from '../runner/case-result.js';
import { runSandboxed } from '../runner/run.js';
import { thisCommand } from '../session/lock.js';
import type { Visit } from '../session/session.js';
import { InputError, RigError } from '../system/errors.js';
import { objectionsTo } from '../testbed/host-interfaces.js';
import { planSandbox } from '../testbed/sandbox.js';
import { loadTopology, type Topology } from '../testbed/topology.js';
import { Checklist, type Tally } from './checklist.js';
import { checkTools } from './tools.js';

export interface DoctorRequest {
  topology: string;
  wait?: boolean;
  takeOver?: boolean;
}

export interface DoctorVisit extends Visit {
  /** The listed interfaces on which frames may be sent. */
  spare: string[];
  tally: Tally;
  nextCommand: string;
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
  const topology = loadTopology(request.topology);
  const checklist = new Checklist();
  const nextCommand = `switchproof run --topology ${shellWord(request.topology)}${request.takeOver ? ' --take-over' : ''}`;
  checkTools(checklist, topology);
  const spare =
    (await checklist.attempt('Interfaces', () => checkInterfaces(checklist, topology))) ?? [];
  const sandbox = await checklist.attempt('Privileges', () =>
    planSandbox(isVirtual(topology.device)),
  );
  if (!sandbox) {
    checklist.skipped('Switch', 'The switch and the cables cannot be checked without them.');
    return checklist.conclude(nextCommand);
  }
  const { isolation, prefix } = sandbox;
  if (isolation === 'none')
    checklist.notes('Privileges', [
      'Root cannot make namespaces here, which the iperf3 cases need. In a container, add --privileged.',
    ]);
  else checklist.ok('Privileges', 'enough to make namespaces and capture frames');
  const visit = {
    topology,
    holder: thisCommand(),
    request,
    spare,
    tally: checklist.tally,
    nextCommand,
  };
  const { exitCode } = await runSandboxed(prefix, {
    type: 'doctor',
    visit,
    isolation,
    secrets: heldSecrets(),
  });
  if (exitCode !== undefined && exitCode <= ExitStatus.undecided) return exitCode;
  throw new RigError('The check was killed. The next run puts back what it had changed.');
}
