// Every kind of device. A new one is a folder beside this file, and a line in each part of it.
import { z } from 'zod';
import { mustBe } from '../system/schema.js';
import type { DriverContext, RunningDevice } from './driver.js';
import type { CommandPlan, LoginReport } from './management.js';
import { openflowSettings, startOpenflowDevice } from './openflow/driver.js';
import { ovsSettings, startOvsDevice } from './ovs/driver.js';
import { checkPica8Login, planPica8, startPica8Device } from './pica8/driver.js';
import { pica8PortProblem, pica8Settings } from './pica8/settings.js';
import { checkProcurveLogin, startProcurveDevice } from './procurve/driver.js';
import { planProcurve } from './procurve/plan.js';
import { procurvePortProblem, procurveSettings } from './procurve/settings.js';
import { referenceSettings, startReferenceDevice } from './reference/driver.js';

const kinds = [
  openflowSettings,
  ovsSettings,
  pica8Settings,
  procurveSettings,
  referenceSettings,
] as const;
const names = kinds.map((kind) => kind.shape.driver.value).join(', ');

export const deviceSchema = z.discriminatedUnion('driver', kinds, {
  error: ({ input }): string => {
    const written = z.object({ driver: z.unknown().optional() }).safeParse(input).data;
    return written
      ? mustBe(`one of ${names}`).error({ input: written.driver })
      : mustBe(`fields with a driver: ${names}`).error({ input });
  },
});

export type DeviceSettings = z.infer<typeof deviceSchema>;

/** Whether the harness starts the device itself, in a network of its own. */
export function isVirtual(settings: DeviceSettings): boolean {
  return settings.driver !== 'openflow' && !('ssh' in settings && settings.ssh);
}

/** What the driver finds wrong with a port of the topology. The words follow its place. */
export function portProblem({ driver }: DeviceSettings, port: number | string): string | undefined {
  if (driver === 'pica8') return pica8PortProblem(port);
  if (driver === 'procurve') return procurvePortProblem(port);
  return undefined;
}

/** Logs in and changes nothing. Gives nothing for a device without a login, such as a stand-in. */
export async function checkLogin(settings: DeviceSettings): Promise<LoginReport | undefined> {
  if (settings.driver === 'pica8' && settings.ssh) return checkPica8Login(settings, settings.ssh);
  if (settings.driver === 'procurve' && settings.ssh)
    return checkProcurveLogin(settings, settings.ssh);
  return undefined;
}

/** Empty for a driver that sends no commands. */
export function commandPlan(
  settings: DeviceSettings,
  context: Pick<DriverContext, 'ports' | 'loopPorts' | 'openflow' | 'takeOver'>,
): CommandPlan {
  if (settings.driver === 'pica8') return planPica8(settings, context);
  if (settings.driver === 'procurve') return planProcurve(settings, context);
  return [];
}

export function startDevice(
  settings: DeviceSettings,
  context: DriverContext,
): Promise<RunningDevice> {
  switch (settings.driver) {
    case 'openflow':
      return startOpenflowDevice(settings, context);
    case 'ovs':
      return startOvsDevice(settings, context);
    case 'pica8':
      return startPica8Device(settings, context);
    case 'procurve':
      return startProcurveDevice(settings, context);
    case 'reference':
      return startReferenceDevice(settings, context);
  }
}
