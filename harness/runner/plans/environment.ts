// What a plan's commands and programs are told about the testbed.
import type { RunContext } from '../../session/calls.js';
import type { Job } from '../job.js';

export function planEnvironment(
  { variables, result: { run, device } }: Job,
  { relayPath, tables, outDir }: Pick<RunContext, 'relayPath' | 'tables' | 'outDir'>,
): Record<string, string> {
  const facts = {
    TOPOLOGY: run.topology,
    SEED: `${run.seed}`,
    OUT: outDir,
    DRIVER: device.driver,
    MODEL: device.model,
    FIRMWARE: device.firmware,
    DATAPATH_ID: device.datapathId,
    EMULATED: `${device.emulated}`,
    PORTS: device.ports.map(({ port }) => port).join(' '),
    INTERFACES: device.ports.map((port) => port.interface).join(' '),
    ...(relayPath !== undefined && {
      TABLE: String(tables[0]),
      SWITCH: `unix:${relayPath}`,
      PROTOCOL: `OpenFlow${device.openflowVersion.replace('.', '')}`,
    }),
  };
  const named = Object.entries(facts).map(([name, value]): [string, string] => [
    `SWITCHPROOF_${name}`,
    value.replaceAll('\0', ''),
  ]);
  return { ...variables, ...Object.fromEntries(named) };
}
