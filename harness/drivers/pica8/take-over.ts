// Borrowing ports from the user's bridges: each is written down, taken out, and made again afterwards.
import { messageOf, RigError } from '../../system/errors.js';
import type { UndoLog } from '../../system/undo-log.js';
import { quoted, SshLost } from '../ssh/failures.js';
import type { SshSession } from '../ssh/session.js';
import { make, valuesOf } from './bridge.js';
import type { PicosCommands, SavedPort } from './commands.js';

/** What add-port sets by itself, and what the switch reports. All else counts as a setting. */
const NO_SETTING = new Set(
  `_uuid name interfaces bond_active_slave status statistics rstp_status rstp_statistics
   admin_state bfd_status cfm_fault cfm_fault_status cfm_flap_count cfm_health cfm_remote_mpids
   cfm_remote_opstate duplex error ifindex lacp_current link_resets link_speed link_state
   mac_in_use mtu ofport upcall_pid`.split(/\s+/),
);
const EMPTY = ['[]', '{}', '""'];

/** `list` prints each value as `set` reads it. */
function rowOf(listed: string): Map<string, string> {
  const lines = [...listed.matchAll(/^(\w+) *: (.+)$/gm)];
  return new Map(lines.map(([, column = '', value = '']) => [column, value]));
}

function settingsIn(row: ReadonlyMap<string, string>): string[] {
  return [...row]
    .filter(([column, value]) => !NO_SETTING.has(column) && !EMPTY.includes(value))
    .map(([column, value]) => `${column}=${value}`);
}

async function save(
  session: SshSession,
  commands: PicosCommands,
  name: string,
): Promise<SavedPort> {
  const [askBridge, askPort, askInterface] = commands.describePort(name);
  const [bridge = ''] = valuesOf(await session.run(askBridge));
  const port = rowOf(await session.run(askPort));
  const own = rowOf(await session.run(askInterface));
  if (bridge === name) throw new RigError('It is a bridge.');
  if (!/^\w[\w./-]*$/.test(bridge)) throw new RigError(`Its bridge is called ${quoted(bridge)}.`);
  if (port.get('interfaces') !== `[${own.get('_uuid') ?? '?'}]`)
    throw new RigError('It is part of a bond.');
  // A mirror forgets a port that is deleted.
  if ((await session.run(commands.mirroredPorts)).includes(port.get('_uuid') ?? ''))
    throw new RigError('A mirror refers to it.');
  const number = Number(own.get('ofport'));
  const saved = {
    name,
    bridge,
    columns: { port: settingsIn(port), interface: settingsIn(own) },
    looseNumber: number >= 1 && own.get('ofport_request') === '[]' ? `${number}` : undefined,
  };
  await session.run(commands.rehearsal(saved));
  return saved;
}

/** No port is touched unless all can be put back. Gives sentences for the user. */
export async function takeOverPorts(
  {
    session,
    undoLog,
    commands,
  }: { session: SshSession; undoLog: UndoLog; commands: PicosCommands },
  names: readonly string[],
): Promise<string[]> {
  const ports: SavedPort[] = [];
  for (const name of names) {
    try {
      ports.push(await save(session, commands, name));
    } catch (error) {
      if (error instanceof SshLost) throw error;
      throw new RigError(
        `${name} could not be put back as it is, so it is not taken over. ${messageOf(error)} ` +
          'Nothing was changed. Free it by hand, or use another port.',
      );
    }
  }
  for (const change of ports.flatMap((port) => commands.removal(port)))
    await make(session, undoLog, change);
  const taken = ports.map(({ name, bridge }) => `${name} from ${bridge}`);
  return taken.length === 0 ? [] : [`Took ${taken.join(', ')} for the run.`];
}
