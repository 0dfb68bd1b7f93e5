// The run's own bridge: checked for room, made through the undo log, and read back.
import { RigError } from '../../system/errors.js';
import type { UndoEntry } from '../../system/undo-log-file.js';
import type { UndoLog } from '../../system/undo-log.js';
import type { Change } from '../ssh/access.js';
import { quoted } from '../ssh/failures.js';
import type { SshSession } from '../ssh/session.js';
import type { PicosCommands, SwitchPort } from './commands.js';

const unquoted = (text: string): string => text.trim().replace(/^"(.*)"$/, '$1');

export function valuesOf(printed: string): string[] {
  return printed.split('\n').map(unquoted).filter(Boolean);
}

export function make(session: SshSession, undoLog: UndoLog, change: Change): Promise<void> {
  return undoLog.change(change, async () => {
    for (const command of change.commands) await session.run(command);
  });
}

export async function undo(session: SshSession, entry: UndoEntry): Promise<void> {
  const [question = '', ...commands] = entry.undo;
  if (valuesOf(await session.run(question)).join(' ') !== entry.ifAnswer) return;
  for (const command of commands) await session.run(command);
}

/** The names of all bridges and of their ports. */
export async function namesInUse(session: SshSession, commands: PicosCommands): Promise<string[]> {
  const { status, stdout, stderr } = await session.exec(commands.namesInUse);
  if (status === 0) return valuesOf(stdout.replace(/^name *: /gm, ''));
  const advice =
    status === 127
      ? 'Give the folder of ovs-vsctl as device.toolsFolder.'
      : 'The switch must be in OVS mode, which `sudo picos_boot` chooses.';
  throw new RigError(`\`${commands.namesInUse}\` failed: ${quoted(stderr)}. ${advice}`);
}

/** Gives the names of the ports that must first be taken from another bridge. */
export function requireRoom(
  inUse: readonly string[],
  { bridge, takeOver }: { bridge: string; takeOver?: boolean },
  ports: readonly SwitchPort[],
): string[] {
  const names = ports.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new RigError(`The topology uses the port ${twice} twice.`);
  if (inUse.includes(bridge)) {
    throw new RigError(
      `The switch already has a bridge or port ${bridge}, which no undo log of this user lists. ` +
        'Nothing was changed. If no run from elsewhere is using it, delete it, or choose another ' +
        'name as device.bridge.',
    );
  }
  const taken = names.filter((name) => inUse.includes(name));
  if (taken.length === 0 || takeOver) return taken;
  throw new RigError(
    `Another bridge has ${taken.join(', ')}. Nothing was changed. Add --take-over to take each ` +
      'out of it for the run and put it back afterwards, or test that bridge with the openflow driver.',
  );
}

/** ovs-vsctl succeeds even for a port that the switch could not open, and gives it number -1. */
export async function readBack(
  session: SshSession,
  commands: PicosCommands,
  ports: readonly SwitchPort[],
): Promise<{ datapathId: bigint; numbered: Required<SwitchPort>[] }> {
  const [id = '', ...printed] = valuesOf(await session.run(commands.readBack(ports)));
  if (!/^[\da-f]{16}$/i.test(id))
    throw new RigError('The switch did not start the bridge. Check device.datapathType.');
  const numbered = ports.map(({ name, number, options }, index) => {
    const given = Number(printed[index]);
    if (!(given >= 1)) {
      throw new RigError(
        `The switch could not open the port ${name}. \`ovs-appctl pica/show\` lists its ports; ` +
          'give the right name under device.interfaces.',
      );
    }
    if (number === undefined || given === number) return { name, number: given, options };
    throw new RigError(`The switch gave ${name} the number ${given}, not ${number}.`);
  });
  return { datapathId: BigInt(`0x${id}`), numbered };
}
