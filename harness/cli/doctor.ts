import type { Command } from 'commander';
import type { DoctorRequest } from '../doctor/doctor.js';

const EXAMPLES = `
Examples:
  switchproof doctor                            this host, with a private Open vSwitch
  sudo switchproof doctor --topology lab.yaml   a cabled switch

Exit status: 0 no problem, 2 the topology is wrong or names what is not there, 3 another problem.`;

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('check the tools, the switch and the cables, and say how to mend each problem')
    .option('--topology <name|file>', 'the testbed', 'ovs')
    .option('--wait', 'if a run has the testbed, wait until it is free')
    .option('--take-over', "check for a run that will set aside other people's flows and meters")
    .addHelpText('after', EXAMPLES)
    .action(async (request: DoctorRequest) => {
      const { runDoctor } = await import('../doctor/doctor.js');
      process.exitCode = await runDoctor(request);
    });
}
