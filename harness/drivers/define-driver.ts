// A driver: the settings of one kind of device, and how to start one.
import { z } from 'zod';
import type { TcpAddress } from '../system/address.js';
import { fieldsOf } from '../system/schema.js';
import type { Cabling, DriverContext, RunningDevice } from './device.js';
import type { CommandPlan, LoginReport } from './management.js';
import type { Datapath } from './ovs/private-ovs.js';
import { sshOf } from './ssh/settings.js';

export type SettingsOf<Fields extends z.ZodRawShape> = z.output<
  z.ZodObject<Fields, z.core.$strict>
>;

/** Where a cabled device is found. No two runs use one place at a time. */
export interface DeviceAddresses {
  remote?: TcpAddress;
  /** The port of this host that the device dials. */
  listenPort?: number;
}

export interface DriverDefinition<Fields extends z.ZodRawShape, Settings = SettingsOf<Fields>> {
  /** Stands in the result. */
  name: string;
  /** The fields that a topology may have under `device`. */
  settings: Fields;
  /** What is wrong between several fields, if anything. The words follow `device`. */
  checkSettings?: (settings: Settings) => string | undefined;
  /** What is wrong with a port of the topology, if anything. The words follow its place. */
  checkPort?: (port: number | string) => string | undefined;
  /** The driver starts the device itself, in a network that vanishes with the run. */
  virtual?: boolean | ((settings: Settings) => boolean);
  /** The device stands in for another, and every report says so. */
  emulated?: boolean | ((settings: Settings) => boolean);
  /** Default: the host of the setting `ssh`. */
  addresses?: (settings: Settings) => DeviceAddresses;
  /** The driver gives `sampling.sflow`, so a topology may not describe an agent of its own. */
  setsUpSflow?: boolean;
  /** The device is the Open vSwitch bridge `context.bridge` if there is one, on this datapath. */
  ovsDatapath?: (settings: Settings) => Datapath;
  /** For `doctor`: logs in, and changes nothing. */
  checkLogin?: (settings: Settings) => Promise<LoginReport> | undefined;
  /** For `--dry-run`: the commands that `start` would send. */
  dryRun?: (settings: Settings, cabling: Cabling) => CommandPlan;
  start: (settings: Settings, context: DriverContext) => RunningDevice | Promise<RunningDevice>;
}

/** What is known of a device before it is started. It is plain data, so it can go to another process. */
export interface DriverFacts {
  name: string;
  isVirtual: boolean;
  isEmulated: boolean;
  addresses: DeviceAddresses;
  setsUpSflow: boolean;
  ovsDatapath?: Datapath;
}

/** A driver together with one topology's settings. */
export interface ConfiguredDriver {
  facts: DriverFacts;
  checkLogin(): Promise<LoginReport> | undefined;
  dryRun(cabling: Cabling): CommandPlan;
  start(context: DriverContext): RunningDevice | Promise<RunningDevice>;
}

export interface Driver {
  name: string;
  /** Of a topology's `device`. */
  schema: z.ZodType<Record<string, unknown>>;
  checkPort(port: number | string): string | undefined;
  /** Throws unless `schema` takes what is written. */
  configure(written: unknown): ConfiguredDriver;
}

export function defineDriver<Fields extends z.ZodRawShape>(
  definition: DriverDefinition<Fields>,
): Driver {
  const { name, checkSettings, virtual = false, emulated = false } = definition;
  // `driver` comes first among the allowed fields. It holds this driver's name, file or package.
  const fields: Fields = { driver: z.string(), ...definition.settings };
  const schema = fieldsOf(fields).superRefine((settings, context) => {
    const message = checkSettings?.(settings);
    if (message !== undefined) context.addIssue({ code: 'custom', message });
  });
  const configure = (written: unknown): ConfiguredDriver => {
    const settings = schema.parse(written);
    const holds = (fact: typeof virtual): boolean =>
      typeof fact === 'function' ? fact(settings) : fact;
    const ssh = sshOf(settings);
    return {
      facts: {
        name,
        isVirtual: holds(virtual),
        isEmulated: holds(emulated),
        addresses: definition.addresses?.(settings) ?? {
          remote: ssh && { host: ssh.host, port: ssh.port },
        },
        setsUpSflow: definition.setsUpSflow === true,
        ovsDatapath: definition.ovsDatapath?.(settings),
      },
      checkLogin: () => definition.checkLogin?.(settings),
      dryRun: (cabling) => definition.dryRun?.(settings, cabling) ?? [],
      start: (context) => definition.start(settings, context),
    };
  };
  return { name, schema, checkPort: (port) => definition.checkPort?.(port), configure };
}
