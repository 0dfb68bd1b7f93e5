// What can be changed in a running reference switch from outside OpenFlow.
import type { TcpAddress } from '../../system/address.js';
import { Caller } from '../../system/calls.js';
import type { AgentSettings } from '../sampling/sflow-agent.js';

export type SflowExport = AgentSettings & { collector: TcpAddress };

/** With `connect` the switch dials the address, and with `listen` it takes controllers there. */
export interface ControllerWay {
  way: 'connect' | 'listen';
  address: TcpAddress;
}

export type ControllerStatus = ControllerWay & { connections: number };

export interface ManagementCalls {
  /** Starts the agent or changes it. Without settings, stops it. */
  setSflow(settings?: SflowExport): Promise<void>;
  /** Says where `sample` actions with this set id export to. Without a collector, nowhere. */
  setIpfix(set: { collectorSetId: number; collector?: TcpAddress }): Promise<void>;
  /** Gives the address, with the port that the system chose for port 0. Adding twice does nothing. */
  addController(controller: ControllerWay): Promise<TcpAddress>;
  /** Also ends the connections that came about this way. Flows stay. */
  removeController(controller: ControllerWay): void;
  controllers(): ControllerStatus[];
}

/** Its path is the `managementPath` that the switch was started with. */
export class SwitchManagement extends Caller<ManagementCalls> {}
