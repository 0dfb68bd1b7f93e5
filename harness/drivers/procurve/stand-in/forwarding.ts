// Runs the reference switch for as long as the configuration holds an instance that can work.
import { OPENFLOW_10, OPENFLOW_13 } from '../../../openflow/versions.js';
import type { SwitchSettings } from '../../../switch/launch.js';
import type { SflowExport } from '../../../switch/management/client.js';
import { SwitchProcess } from '../../../switch/switch-process.js';
import { required } from '../../../system/required.js';
import { STAND_IN_HOST } from '../../ssh/stand-in/launch.js';
import { type Configuration, type Instance, MANAGEMENT_VLAN, PORT_NAMES } from './configuration.js';
import { HP_QUIRKS, type StandInSettings } from './launch.js';
import { datapathIdOf } from './show-commands.js';

const SFLOW_HEADER_BYTES = 128;
const NEVER_SECONDS = 1e9;

/** A stand-in reaches nothing but its own loopback, whatever it is told. */
const isReachable = (address: string): boolean => address.startsWith('127.');

export class Forwarding extends SwitchProcess {
  private instanceName: string | undefined;

  constructor(
    private readonly config: Configuration,
    private readonly cables: StandInSettings['cables'],
    folder: string,
  ) {
    super(folder);
  }

  isUp(name: string): boolean {
    return this.instanceName === name && this.postMortem() === undefined;
  }

  hasLink(name: string): boolean {
    return this.cables.some(({ port }) => PORT_NAMES[port - 1] === name);
  }

  /** Call it after every command, and one call at a time. */
  async follow(): Promise<void> {
    const [name, instance] = this.liveInstance() ?? [];
    const settings = instance && this.settingsOf(instance);
    await this.run(settings);
    this.instanceName = name;
    await this.keepSflow(settings && this.sflowOf(settings.ports));
  }

  /** Only one instance forwards: the first that has a cable. */
  private liveInstance(): [string, Instance] | undefined {
    const { instances, isOpenflowEnabled } = this.config;
    return [...instances].find(
      ([, one]) => isOpenflowEnabled && one.isEnabled && this.livePorts(one).length > 0,
    );
  }

  private livePorts({ vlan }: Instance): SwitchSettings['ports'] {
    const { config } = this;
    return this.cables
      .map(({ port, switchInterface }) => ({
        port,
        interface: switchInterface,
        name: PORT_NAMES[port - 1] ?? '',
      }))
      .filter(({ name }) => config.portsOf(vlan).includes(name) && !config.disabledPorts.has(name));
  }

  private settingsOf(instance: Instance): SwitchSettings {
    const { controllers, refreshSeconds } = this.config;
    const { listener, softwarePps, version } = instance;
    const versions = [
      ...(version === '1.3 only' ? [] : [OPENFLOW_10]),
      ...(version === '1.0' ? [] : [OPENFLOW_13]),
    ];
    const connect = [...instance.controllers]
      .flatMap((id) => controllers.get(id) ?? [])
      .filter((one) => one.interface === `vlan ${MANAGEMENT_VLAN}` && isReachable(one.address))
      .map(({ address, port }) => ({ host: address, port }));
    return {
      ports: this.livePorts(instance),
      listen: listener && !listener.isOobm ? [{ host: STAND_IN_HOST, port: listener.port }] : [],
      connect,
      datapathId: datapathIdOf(instance),
      quirks: HP_QUIRKS,
      hp: { refreshSeconds: refreshSeconds || NEVER_SECONDS, softwarePps, versions },
    };
  }

  /** Only one receiver is served, and at one rate: the first that samples a live port. */
  private sflowOf(live: SwitchSettings['ports']): SflowExport | undefined {
    for (const { address, port, isOobm, sampling, polling } of this.config.receivers.values()) {
      const sampled = live.filter(({ name = '' }) => sampling.has(name));
      const first = sampled[0]?.name;
      if (first === undefined || isOobm || !isReachable(address)) continue;
      return {
        collector: { host: address, port },
        period: required(sampling.get(first), 'The period'),
        pollingSeconds: polling.get(first) ?? 0,
        headerBytes: SFLOW_HEADER_BYTES,
        ports: sampled.map((one) => one.port),
        hidesOutputPort: true,
      };
    }
    return undefined;
  }
}
