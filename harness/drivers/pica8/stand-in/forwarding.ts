// Makes the reference switch do what the database says, and nothing before it says so.
import { OPENFLOW_PORT } from '../../../openflow/connect.js';
import { SFLOW_PORT } from '../../../packet/sflow/datagram.js';
import type { SwitchSettings } from '../../../switch/launch.js';
import type { ControllerWay, SflowExport } from '../../../switch/management/client.js';
import { SwitchProcess } from '../../../switch/switch-process.js';
import { parseAddress, type TcpAddress } from '../../../system/address.js';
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

const MANAGEMENT_INTERFACE = 'eth0';

/** Open vSwitch takes no names here. */
function addressOf(text: string | undefined, port: number): TcpAddress | undefined {
  return text !== undefined && /^[\d.:]+$/.test(text) ? parseAddress(text, { port }) : undefined;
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
export class Forwarding extends SwitchProcess {
  private local: TcpAddress | undefined;

  constructor(
    private readonly machine: Machine,
    folder: string,
  ) {
    super(folder);
  }

  /** Where the switch's own tools reach the bridge. */
  localAddress(): TcpAddress | undefined {
    return this.settings && this.local;
  }

  async follow(database: Database): Promise<void> {
    const bridge = Object.values(database).findLast((one) => isRunning(one) && controllerOf(one));
    if (await this.run(bridge && this.startOf(bridge))) {
      const address = { host: STAND_IN_HOST, port: 0 };
      this.local = await this.management.call('addController', { way: 'listen', address });
    }
    await this.keepSflow(bridge && sflowOf(bridge));
  }

  /** Ends the controller's connection, and leaves the flows. */
  async reconnect(): Promise<void> {
    for (const way of ['listen', 'connect'] as const) {
      for (const address of this.settings?.[way] ?? []) {
        await this.management.call('removeController', { way, address });
        await this.management.call('addController', { way, address });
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
    };
  }
}
