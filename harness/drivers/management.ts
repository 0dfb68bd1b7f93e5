// What a driver offers when it also manages its device outside OpenFlow.
import { messageOf } from '../system/errors.js';
import { SshLost } from './ssh/failures.js';
import { redact } from './ssh/secrets.js';

/** Who the device says it is. A field that it does not tell is empty. */
export interface DeviceIdentity {
  vendor: string;
  model: string;
  firmware: string;
  serialNumber: string;
}

export interface Management {
  /** Asks the device who it is, which stands in the result in place of OpenFlow's description. */
  identify: () => DeviceIdentity | Promise<DeviceIdentity>;
  /** The device's own view of its state, as text without secrets. It changes nothing. */
  diagnostics?: () => Promise<string>;
  /** After the control channel is lost: whether the device rebooted, is gone, or is still up. */
  explainLoss?: () => Promise<string>;
}

/** What a login that changes nothing has found. */
export interface LoginReport {
  identity: DeviceIdentity;
  emulated: boolean;
}

/** Every command of a run, in groups, in the order of sending. */
export type CommandPlan = { when: string; commands: readonly string[] }[];

/** Clocks of a switch and a host drift apart, and some switches count whole minutes. */
const UPTIME_SLACK = { seconds: 2, share: 0.001 };

/** Gives `explainLoss`. `stepSeconds` is how coarsely the device counts. */
export async function watchUptime(
  readUptimeSeconds: () => Promise<number>,
  stepSeconds = 1,
): Promise<() => Promise<string>> {
  const first = await readUptimeSeconds();
  const firstAtMs = performance.now();
  return async (): Promise<string> => {
    const elapsedSeconds = (performance.now() - firstAtMs) / 1000;
    try {
      const uptime = await readUptimeSeconds();
      const slack = UPTIME_SLACK.seconds + stepSeconds + elapsedSeconds * UPTIME_SLACK.share;
      return uptime < first + elapsedSeconds - slack
        ? `The switch has rebooted: it has been up for ${Math.round(uptime)} s.`
        : 'The switch has not rebooted and still answers over SSH: only the control channel dropped.';
    } catch (error) {
      return `It does not answer over SSH either, so it is rebooting, off or unplugged. ${messageOf(error)}`;
    }
  };
}

/** Runs each command, and keeps a failure as that command's output. */
export async function transcriptOf(
  commands: readonly string[],
  send: (command: string) => Promise<string>,
): Promise<string> {
  const parts: string[] = [];
  for (const command of commands) {
    try {
      parts.push(`$ ${command}\n${(await send(command)).trimEnd()}\n`);
    } catch (error) {
      parts.push(`$ ${command}\n${messageOf(error)}\n`);
      // Each further command would wait out its own deadline.
      if (error instanceof SshLost) break;
    }
  }
  return redact(parts.join('\n'));
}
