import { type Command, Option } from 'commander';
import { plainText } from '../report/terminal.js';
import { InputError } from '../system/errors.js';
import { commandLine } from '../system/shell-words.js';
import { isScript, writeFirstSuite } from '../testbed/init/first-suite.js';
import { type InitRequest, writeTopology } from '../testbed/init/init.js';
import { nextCommands, templates } from '../testbed/init/template.js';
import { collect } from './arguments.js';

const EXAMPLES = `
Examples:
  switchproof init --address 192.0.2.10 -i 1@eth1 -i 2@eth2
  switchproof init bench-7.yaml --driver procurve --faucet /etc/faucet/hw_switch_config.yaml
  switchproof init --suite`;

function initSuite(path: string): string[] {
  writeFirstSuite(path);
  return [
    `Wrote ${path}. To try it on a private Open vSwitch, or with --topology on your switch:`,
    `  switchproof run ${commandLine([path])}`,
  ];
}

async function initTopology(path: string, request: InitRequest): Promise<string[]> {
  if (isScript(path))
    throw new InputError(`${path} is a name for cases, not for a topology. Add --suite.`);
  // A bare word could be the name of a shipped topology.
  const typedPath = commandLine([/[./]/.test(path) ? path : `./${path}`]);
  const { remarks, hasBlanks } = await writeTopology(path, typedPath, request);
  return [
    ...remarks,
    `Wrote ${path}. ${hasBlanks ? 'Fill in what is marked CHANGE ME, then' : 'Next'}:`,
    ...nextCommands(request.driver, typedPath).map((command) => `  ${command}`),
  ];
}

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a commented topology for your switch, or a first suite')
    .argument('[file]', 'a file that does not exist yet (default: lab.yaml, or lab.spec.ts)')
    .addOption(
      new Option('--driver <name>', 'the kind of switch')
        .choices(Object.keys(templates))
        .default('openflow'),
    )
    .option('--address <address>', "the switch's address")
    .option(
      '-i, --interface <port@name>',
      'a cable, as OFTest writes it; may be repeated',
      collect,
      [],
    )
    .addOption(
      new Option(
        '--faucet <file>',
        "take the cables from Faucet's hw_switch_config.yaml",
      ).conflicts('interface'),
    )
    .addOption(
      new Option('--suite', 'write a first suite of your own, in place of a topology').conflicts([
        'driver',
        'address',
        'interface',
        'faucet',
      ]),
    )
    .addHelpText('after', EXAMPLES)
    .action(async (path: string | undefined, options: InitRequest & { suite?: true }) => {
      const lines = options.suite
        ? initSuite(path ?? 'lab.spec.ts')
        : await initTopology(path ?? 'lab.yaml', options);
      console.log(plainText(lines.join('\n')));
    });
}
