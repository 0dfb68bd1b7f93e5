// Starts a device through its driver, and sees to it that all which the driver opened is closed.
import { formatAddress } from '../system/address.js';
import { CleanUps } from '../system/clean-ups.js';
import { type Daemon, startDaemon } from '../system/daemon.js';
import { failAfter, RigError } from '../system/errors.js';
import { type UndoLogPlace, userUndoFolder } from '../system/undo-log-file.js';
import { UndoLog } from '../system/undo-log.js';
import type { DriverFacts } from './define-driver.js';
import { deviationsSchema } from './deviations.js';
import type { DriverContext, DriverSite, PortBinding, StartedDevice } from './device.js';
import { configuredDriver, type DriverSource } from './registry.js';
import { requireSecret } from './ssh/secrets.js';
import { SshSession } from './ssh/session.js';
import type { VirtualCable } from './virtual-cables.js';

/** Where the changes to a device are logged. A virtual one ends with the run, and needs no file. */
export function undoLogPlaceOf(
  { name, isVirtual, addresses: { remote } }: DriverFacts,
  ports: readonly PortBinding[],
): UndoLogPlace | undefined {
  if (isVirtual) return undefined;
  const key = remote
    ? formatAddress(remote)
    : `${name} on ${ports.map((one) => one.interface).join(' ')}`;
  return { folder: userUndoFolder(), key: key.toLowerCase() };
}

export async function startDevice(source: DriverSource, site: DriverSite): Promise<StartedDevice> {
  const driver = await configuredDriver(source);
  const cleanUps = new CleanUps();
  const programs: Daemon[] = [];
  const logs: UndoLog[] = [];
  let { ports } = site;
  let isEmulated = driver.facts.isEmulated;
  const context: DriverContext = {
    ...site,
    async layCables(count): Promise<VirtualCable[]> {
      // Anywhere else, the veths would be made among this host's own interfaces.
      if (!driver.facts.isVirtual) throw new RigError('Only a virtual driver may lay cables.');
      return (ports = await site.layCables(count));
    },
    async logIn(ssh): Promise<SshSession> {
      const session = await SshSession.open(ssh);
      cleanUps.add(() => session.close());
      isEmulated ||= session.isStandIn;
      return session;
    },
    async openUndoLog(settings): Promise<UndoLog> {
      const log = await UndoLog.open({
        place: undoLogPlaceOf(driver.facts, site.ports),
        ...settings,
      });
      cleanUps.add(() => log.close());
      logs.push(log);
      return log;
    },
    startProgram(name, command, env): Daemon {
      const program = startDaemon(name, command, env);
      cleanUps.add(() => program.stop());
      programs.push(program);
      return program;
    },
    secret: (field) => requireSecret(String(source.written[field]), field),
    onStop: (step) => cleanUps.add(step),
  };
  try {
    const device = await driver.start(context);
    const undone = logs.flatMap(({ recovered }) => recovered);
    return {
      ...device,
      ports: device.ports ?? ports,
      identity: device.identity ?? (await device.management?.identify()),
      deviations: deviationsSchema.parse(device.deviations ?? {}),
      seeded: device.seeded ?? [],
      remarks: [
        ...undone.map((what) => `Undid ${what}, which an earlier run had left.`),
        ...(device.remarks ?? []),
      ],
      emulated: isEmulated || device.emulated === true,
      postMortem: () =>
        device.postMortem?.() ?? programs.map((one) => one.postMortem()).find(Boolean),
      stop: () => cleanUps.run(),
    };
  } catch (error) {
    return failAfter(error, () => cleanUps.run());
  }
}
