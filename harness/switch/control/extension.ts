// How a vendor's extension of OpenFlow 1.0 plugs into the switch.
import type { MessageOf } from '../../openflow/v13/messages.js';
import type { Flow } from '../flows/flow.js';
import type { Packet, Step } from '../frames/packet.js';

/** What follows the vendor's id in a message or in statistics. */
export type VendorBody = Pick<MessageOf<'experimenter'>, 'subtype' | 'data'>;

/** The connection that a request came by. It is the same object for as long as that lasts. */
export interface Peer {
  /** Sends a message that answers no request. A controller that does not keep up loses it. */
  notify(message: MessageOf<'experimenter'>): void;
}

/**
 * Extensions may share a vendor id: each gives nothing for a subtype that is not its own. One that
 * calls `refuse`, or reads a body that is too short with a `Reader`, has the error sent for it.
 */
export interface Extension {
  vendorId: number;
  /** Gives the replies, which is an empty list for a change. */
  message?(request: VendorBody, from: Peer): VendorBody[] | undefined;
  /** Gives the parts of the reply, each of which must fit a message. */
  stats?(request: VendorBody, from: Peer): VendorBody[] | undefined;
  /** Checks a vendor action of a flow or a packet-out, and gives what it does to a packet. */
  action?(data: Buffer): Step['take'] | undefined;
  /** Before the flow's actions run. */
  onMatch?(flow: Flow, packet: Packet): void;
  /** Whether a frame that matched no flow goes to the controllers. */
  admitsMiss?(packet: Packet): boolean;
  onDisconnect?(peer: Peer): void;
}
