// sFlow through Open vSwitch's usual command. It samples every port of the bridge.
import type { UndoLog } from '../../system/undo-log.js';
import type { IfIndexes, SflowAgent } from '../sampling.js';
import { repeatIfLost } from '../ssh/failures.js';
import type { SshSession } from '../ssh/session.js';
import { make, valuesOf } from './bridge.js';
import { type PicosCommands, SFLOW, type SwitchPort } from './commands.js';
import type { Pica8Settings } from './settings.js';

/** Pica8 documents none, so these are what Open vSwitch is known to take. */
const RANGES: SflowAgent['ranges'] = {
  period: { min: 1, max: 2 ** 24 },
  pollingSeconds: { min: 1, max: 3600 },
  headerBytes: { min: 64, max: 256 },
};
export function sflowAgentOf(
  {
    session,
    undoLog,
    commands,
  }: { session: SshSession; undoLog: UndoLog; commands: PicosCommands },
  settings: Pica8Settings,
  host: string,
  ports: readonly Required<SwitchPort>[],
): SflowAgent {
  return {
    collector: { host, port: settings.sflowPort },
    ranges: { ...RANGES, period: { ...RANGES.period, min: settings.sflowLowestPeriod } },
    maxSamplesPerSecond: settings.sflowSamplesPerSecond,
    async start(wanted): Promise<void> {
      await undoLog.undo(SFLOW);
      await make(session, undoLog, commands.sflow(wanted, host));
    },
    stop: (): Promise<void> => undoLog.undo(SFLOW),
    // None is guessed, since samples are held to it. Old releases have no such column.
    async ifIndexes(): Promise<IfIndexes> {
      const { status, stdout } = await repeatIfLost(() => session.exec(commands.ifIndexes(ports)));
      const printed = status === 0 ? valuesOf(stdout).map(Number) : [];
      return ports.flatMap(({ number }, index): IfIndexes => {
        const ifIndex = printed[index] ?? 0;
        return ifIndex >= 1 ? [[number, ifIndex]] : [];
      });
    },
  };
}
