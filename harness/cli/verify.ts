import type { Command } from 'commander';
import { verificationText } from '../certify/verification-text.js';
import { verifyBundle } from '../certify/verify.js';
import { ExitStatus } from '../report/tally.js';

const EXAMPLES = `
Example:
  switchproof verify results/2.6.4-metering --signers lab-key.pub

Exit status: 0 the bundle is sound, whatever its certificate decides; 1 it is rejected; 2 bad usage or input.`;

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description('check a certificate bundle, and work its measurements out again')
    .argument('<bundle>', 'the folder that certify wrote')
    .option('--signers <file>', 'the public key, or allowed-signers file, that must have signed it')
    .option('--verbose', 'name every problem, and every rule that was taken from the record')
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, options: { signers?: string; verbose?: true }) => {
      const found = await verifyBundle(path, options.signers);
      console.log(verificationText(found, options.verbose ?? false));
      process.exitCode = found.problems.length > 0 ? ExitStatus.failed : ExitStatus.ok;
    });
}
