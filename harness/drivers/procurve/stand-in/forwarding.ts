// Runs the reference switch for as long as the configuration holds an instance that can work.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { OPENFLOW_10, OPENFLOW_13 } from '../../../openflow/versions.js';
import { READY, switchCommand, type SwitchSettings } from '../../../switch/launch.js';
import { type SflowExport, SwitchManagement } from '../../../switch/management/client.js';
import { type Daemon, startDaemon } from '../../../system/daemon.js';
import { STAND_IN_HOST } from '../../ssh/stand-in/launch.js';
import { type Configuration, type Instance, MANAGEMENT_VLAN, PORT_NAMES } from './configuration.js';
import { HP_QUIRKS, type StandInSettings } from './launch.js';
import { datapathIdOf } from './show-commands.js';

const SFLOW_HEADER_BYTES = 128;
const NEVER_SECONDS = 1e9;

/** A stand-in reaches nothing but its own loopback, whatever it is told. */
const isReachable = (address: string): boolean => address.startsWith('127.');

export class Forwarding {
  private running: { name: string; daemon: Daemon } | undefined;
  private applied = { settings: '', sflow: '' };
  private readonly managementPath: string;

  constructor(
    private readonly config: Configuration,
    private readonly cables: StandInSettings['cables'],
    folder: string,
  ) {
    this.managementPath = join(folder, 'switch.sock');
  }

  isUp(name: string): boolean {
    return this.running?.name === name && this.running.daemon.postMortem() === undefined;
  }

  hasLink(name: string): boolean {
    return this.cables.some(({ port }) => PORT_NAMES[port - 1] === name);
  }

  /** Call it after every command, and one call at a time. */
  async follow(): Promise<void> {
    const [name = '', instance] = this.liveInstance() ?? [];
    const settings = instance && this.settingsOf(instance);
    if (JSON.stringify([settings]) !== this.applied.settings) {
      this.applied = { settings: JSON.stringify([settings]), sflow: '' };
      await this.running?.daemon.stop();
      this.running = settings && { name, daemon: await this.start(settings) };
    }
    const sflow = settings && this.sflowOf(settings.ports);
    if (!this.isUp(name) || JSON.stringify([sflow]) === this.applied.sflow) return;
    this.applied.sflow = JSON.stringify([sflow]);
    await new SwitchManagement(this.managementPath).call('setSflow', sflow);
  }

  private async start(settings: SwitchSettings): Promise<Daemon> {
    rmSync(this.managementPath, { force: true });
    // The signal ends the switch even when the stand-in is killed outright.
    const daemon = startDaemon('The reference switch', [
      'setpriv',
      '--pdeathsig',
      'KILL',
      ...switchCommand(settings),
    ]);
    await daemon.until(() => daemon.output().includes(READY));
    return daemon;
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
      managementPath: this.managementPath,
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
        period: sampling.get(first) ?? 0,
        pollingSeconds: polling.get(first) ?? 0,
        headerBytes: SFLOW_HEADER_BYTES,
        ports: sampled.map((one) => one.port),
        hidesOutputPort: true,
      };
    }
    return undefined;
  }
}
