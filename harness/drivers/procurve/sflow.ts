// sFlow on a ProCurve, through a receiver that nobody else uses.
import { RigError } from '../../system/errors.js';
import type { UndoLog } from '../../system/undo-log.js';
import type { SflowAgent } from '../sampling.js';
import { repeatIfLost } from '../ssh/failures.js';
import { SFLOW, sflowChange, type Site } from './changes.js';
import type { CommandLine } from './command-line.js';
import { makeChanges, runningConfig } from './configuring.js';
import { isReceiverInUse } from './show-outputs.js';
import { portName } from './site.js';

export interface SflowOptions {
  cli: CommandLine;
  undoLog: UndoLog;
  collector: Omit<Site['controller'], 'id'>;
  /** By OpenFlow number. It is filled when the switch connects. */
  portNames: ReadonlyMap<number, string>;
  interfaceNames: ReadonlyMap<number, string>;
  maxSamplesPerSecond?: number;
}

const RECEIVERS = [1, 2, 3];

/** The command line cannot set the header's length, which is the default of sFlow's MIB. */
export const SFLOW_RANGES: SflowAgent['ranges'] = {
  period: { min: 50, max: 16_441_700 },
  pollingSeconds: { min: 20, max: 2 ** 31 - 1 },
  headerBytes: { min: 128, max: 128 },
};

async function freeReceiver(cli: CommandLine): Promise<number> {
  const { sflow } = await runningConfig(cli);
  for (const receiver of RECEIVERS) {
    if (sflow.some((line) => line.startsWith(`sflow ${receiver} `))) continue;
    if (!isReceiverInUse(await cli.send(`show sflow ${receiver} destination`))) return receiver;
  }
  throw new RigError('All three sFlow receivers of the switch are in use. Free one.');
}

export function sflowAgent(options: SflowOptions): SflowAgent {
  const { cli, undoLog, collector, portNames, interfaceNames, maxSamplesPerSecond } = options;
  return {
    collector: { host: collector.address, port: collector.port },
    ranges: SFLOW_RANGES,
    maxSamplesPerSecond,
    async start(settings): Promise<void> {
      const names = settings.ports.map((port) =>
        portName(portNames.get(port) ?? interfaceNames.get(port) ?? port),
      );
      await undoLog.undo(SFLOW);
      // The switch ends a session that has been idle for long.
      const receiver = await repeatIfLost(() => freeReceiver(cli));
      const change = sflowChange(receiver, collector, names, settings);
      await makeChanges(cli, undoLog, [change]);
    },
    stop: (): Promise<void> => undoLog.undo(SFLOW),
  };
}
