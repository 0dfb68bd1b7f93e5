// Makes and undoes changes, and believes only what the switch shows afterwards.
import { RigError } from '../../system/errors.js';
import type { UndoEntry } from '../../system/undo-log-file.js';
import type { UndoLog } from '../../system/undo-log.js';
import type { Change } from '../ssh/access.js';
import { quoted } from '../ssh/failures.js';
import { partsOfUndo, SET_REFRESH } from './changes.js';
import type { CommandLine } from './command-line.js';
import { isConfigured } from './read-back.js';
import { readRunningConfig, type RunningConfig } from './running-config.js';
import { readRefreshSeconds } from './show-outputs.js';

export const SHOW_CONFIG = 'show running-config';
export const SHOW_REFRESH = 'show openflow flow-table';

export async function runningConfig(cli: CommandLine): Promise<RunningConfig> {
  const config = readRunningConfig(await cli.show(SHOW_CONFIG));
  // Every switch has a VLAN. An unread configuration would look as if all were undone.
  if (config.vlans.length > 0) return config;
  throw new RigError(`\`${SHOW_CONFIG}\` lists no VLAN. Is this switch a ProCurve?`);
}

export async function refreshSeconds(cli: CommandLine): Promise<number | undefined> {
  return readRefreshSeconds(await cli.send(SHOW_REFRESH));
}

/** An unread rate would look as if a change of it were undone. */
async function requireRefreshSeconds(cli: CommandLine): Promise<number> {
  const seconds = await refreshSeconds(cli);
  if (seconds !== undefined) return seconds;
  throw new RigError(`\`${SHOW_REFRESH}\` shows no refresh rate.`);
}

/** Those whose effect the switch does not show. */
async function notInForce(cli: CommandLine, commands: readonly string[]): Promise<string[]> {
  const missing: string[] = [];
  let config: RunningConfig | undefined;
  for (const command of commands) {
    const isInForce = command.startsWith(SET_REFRESH)
      ? command === `${SET_REFRESH} ${await requireRefreshSeconds(cli)}`
      : isConfigured(command, (config ??= await runningConfig(cli)));
    if (!isInForce) missing.push(command);
  }
  return missing;
}

/** Each command names its context in full, so it may be sent from any. */
export function inConfigContext(commands: readonly string[]): string[] {
  return ['configure', ...commands, 'end'];
}

export async function makeChanges(
  cli: CommandLine,
  undoLog: UndoLog,
  changes: readonly Change[],
): Promise<void> {
  for (const change of changes) {
    await undoLog.change(change, () =>
      cli.use(async (terminal) => {
        for (const command of inConfigContext(change.commands)) await terminal.change(command);
      }),
    );
  }
  const [missing] = await notInForce(
    cli,
    changes.flatMap(({ commands }) => commands),
  );
  if (missing !== undefined)
    throw new RigError(`The switch took \`${missing}\`, but does not show it afterwards.`);
}

export async function undoChange(cli: CommandLine, { undo }: UndoEntry): Promise<void> {
  const { guard, commands } = partsOfUndo(undo);
  const isUndone = async (): Promise<boolean> => (await notInForce(cli, [guard])).length > 0;
  if (await isUndone()) return;
  // A change that was made in part makes the switch refuse a part of its undo.
  let said = '';
  await cli.use(async (terminal) => {
    for (const command of inConfigContext(commands)) {
      // A yes to `no vlan` would send the ports to the default VLAN, and not to their own.
      said += await (command.includes('openflow')
        ? terminal.confirm(command)
        : terminal.send(command));
    }
  });
  if (!(await isUndone()))
    throw new RigError(
      `The switch still shows \`${guard}\`. It answered the undo with ${quoted(said)}.`,
    );
}
