// Makes the reference switch do what the database says, and nothing before it says so.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { TcpAddress } from '../../../openflow/connect.js';
import { READY, switchCommand, type SwitchSettings } from '../../../switch/launch.js';
import {
  type ControllerWay,
  type SflowExport,
  SwitchManagement,
} from '../../../switch/management/client.js';
import { type Daemon, startDaemon } from '../../../system/daemon.js';
import { STAND_IN_HOST } from '../../ssh/stand-in/launch.js';
import {
  type Bridge,
  type Database,
  DATAPATH_ID,
  isRunning,
  ofportOf,
  panelNumberOf,
} from './database.js';
import type { Machine } from './launch.js';

const OPENFLOW_PORT = 6653;
const SFLOW_PORT = 6343;
const MANAGEMENT_INTERFACE = 'eth0';

function addressOf(text: string | undefined, usualPort: number): TcpAddress | undefined {
  const [, host, port = usualPort] = /^([\d.]+)(?::(\d+))?$/.exec(text ?? '') ?? [];
  return host === undefined ? undefined : { host, port: Number(port) };
}

/** As on the real switch, a target that makes no sense is stored and does nothing. */
function controllerOf({ row, controller }: Bridge): ControllerWay | undefined {
  const [, kind, rest] = /^(p?tcp):(.*)$/.exec(controller?.target ?? '') ?? [];
  if (kind === undefined || row.protocols?.includes('OpenFlow13') === false) return undefined;
  const address = addressOf(
    kind === 'tcp' ? rest : `${STAND_IN_HOST}:${rest ?? ''}`,
    OPENFLOW_PORT,
  );
  return address && { way: kind === 'tcp' ? 'connect' : 'listen', address };
}

function sflowOf({ sflow }: Bridge): SflowExport | undefined {
  const collector = addressOf(sflow?.targets, SFLOW_PORT);
  if (!collector || sflow?.agent !== MANAGEMENT_INTERFACE) return undefined;
  const { sampling = 400, polling = 30, header = 128 } = sflow;
  const [period, pollingSeconds, headerBytes] = [Number(sampling), Number(polling), Number(header)];
  return { collector, period, pollingSeconds, headerBytes };
}

/** It carries one bridge: the newest that has a controller. */
export class Forwarding {
  private readonly managementPath: string;
  private running?: {
    daemon: Daemon;
    start: SwitchSettings;
    local: TcpAddress;
    sflow?: SflowExport;
  };

  constructor(
    private readonly machine: Machine,
    folder: string,
  ) {
    this.managementPath = join(folder, 'switch.sock');
  }

  /** Where the switch's own tools reach the bridge. */
  localAddress(): TcpAddress | undefined {
    return this.running?.local;
  }

  /** How the reference switch ended, if it has unasked. */
  postMortem(): string | undefined {
    return this.running?.daemon.postMortem();
  }

  async follow(database: Database): Promise<void> {
    const bridge = Object.values(database).findLast((one) => isRunning(one) && controllerOf(one));
    const start = bridge && this.startOf(bridge);
    if (!isDeepStrictEqual(start, this.running?.start)) {
      await this.stop();
      if (start) await this.start(start);
    }
    const sflow = bridge && sflowOf(bridge);
    if (!this.running || isDeepStrictEqual(sflow, this.running.sflow)) return;
    await new SwitchManagement(this.managementPath).call('setSflow', sflow);
    this.running.sflow = sflow;
  }

  async stop(): Promise<void> {
    const daemon = this.running?.daemon;
    this.running = undefined;
    await daemon?.stop();
    rmSync(this.managementPath, { force: true });
  }

  /** Ends the controller's connection, and leaves the flows. */
  async reconnect(): Promise<void> {
    const management = new SwitchManagement(this.managementPath);
    for (const way of ['listen', 'connect'] as const) {
      for (const address of this.running?.start[way] ?? []) {
        await management.call('removeController', { way, address });
        await management.call('addController', { way, address });
      }
    }
  }

  private startOf(bridge: Bridge): SwitchSettings | undefined {
    const controller = controllerOf(bridge);
    const ports = Object.keys(bridge.ports).flatMap((name) => {
      const cable = this.machine.cables.find(({ port }) => port === panelNumberOf(name));
      const port = ofportOf(bridge, name);
      return cable && port > 0 ? [{ port, name, interface: cable.switchInterface }] : [];
    });
    if (!controller || ports.length === 0) return undefined;
    return {
      ports,
      listen: [],
      connect: [],
      [controller.way]: [controller.address],
      datapathId: DATAPATH_ID,
      quirks: this.machine.quirks,
      managementPath: this.managementPath,
    };
  }

  private async start(start: SwitchSettings): Promise<void> {
    const daemon = startDaemon('The reference switch', switchCommand(start));
    await daemon.until(() => daemon.output().includes(READY));
    const local = await new SwitchManagement(this.managementPath).call('addController', {
      way: 'listen',
      address: { host: STAND_IN_HOST, port: 0 },
    });
    this.running = { daemon, start, local };
  }
}
