// What can be changed in a running reference switch from outside OpenFlow.
import type { TcpAddress } from '../../openflow/connect.js';
import { sendRequest } from '../../system/calls.js';
import type { AgentSettings } from '../sampling/sflow-agent.js';

export type SflowExport = AgentSettings & { collector: TcpAddress };

/** With `connect` the switch dials the address, and with `listen` it takes controllers there. */
export interface ControllerWay {
  way: 'connect' | 'listen';
  address: TcpAddress;
}

export type ControllerStatus = ControllerWay & { connections: number };

export type ManagementRequest =
  | { type: 'setSflow'; settings?: SflowExport }
  | { type: 'setIpfix'; collectorSetId: number; collector?: TcpAddress }
  | ({ type: 'addController' | 'removeController' } & ControllerWay)
  | { type: 'controllers' };

export class SwitchManagement {
  /** `path` is the `managementPath` that the switch was started with. */
  constructor(private readonly path: string) {}

  /** Starts the agent or changes it. Without settings, stops it. */
  setSflow(settings?: SflowExport): Promise<void> {
    return this.ask({ type: 'setSflow', settings });
  }

  /** Says where `sample` actions with this set id export to. Without a collector, nowhere. */
  setIpfix(collectorSetId: number, collector?: TcpAddress): Promise<void> {
    return this.ask({ type: 'setIpfix', collectorSetId, collector });
  }

  /** Gives the address, with the port that the system chose for port 0. Adding twice does nothing. */
  addController(controller: ControllerWay): Promise<TcpAddress> {
    return this.ask({ type: 'addController', ...controller });
  }

  /** Also ends the connections that came about this way. Flows stay. */
  removeController(controller: ControllerWay): Promise<void> {
    return this.ask({ type: 'removeController', ...controller });
  }

  controllers(): Promise<ControllerStatus[]> {
    return this.ask({ type: 'controllers' });
  }

  private ask<Answer>(request: ManagementRequest): Promise<Answer> {
    return sendRequest(this.path, request);
  }
}
