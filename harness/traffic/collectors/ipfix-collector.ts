// Reads the IPFIX records of one observation domain, and counts those that were lost.
import { IpfixDecoder } from '../../packet/ipfix/decoder.js';
import { fieldOf, type IpfixField, numberOf } from '../../packet/ipfix/elements.js';
import { formatAddress } from '../../system/address.js';
import type { Datagram } from './inbox.js';
import { Intake, MAX_SAMPLES } from './intake.js';
import { Sequence } from './sequence.js';

/** What a record says of the traffic. What it leaves out is undefined. */
export interface FlowRecord {
  pointId?: number;
  ingressInterface?: number;
  frames?: number;
  bytes?: number;
  /** Four bytes or sixteen. */
  ipSrc?: Buffer;
  ipDst?: Buffer;
  ipProto?: number;
  sourcePort?: number;
  destinationPort?: number;
}

function flowRecordOf(fields: readonly IpfixField[]): FlowRecord {
  return {
    pointId: numberOf(fields, 'observationPointId'),
    ingressInterface: numberOf(fields, 'ingressInterface'),
    frames: numberOf(fields, 'packetDeltaCount'),
    bytes: numberOf(fields, 'layer2OctetDeltaCount'),
    ipSrc: fieldOf(fields, 'sourceIPv4Address') ?? fieldOf(fields, 'sourceIPv6Address'),
    ipDst: fieldOf(fields, 'destinationIPv4Address') ?? fieldOf(fields, 'destinationIPv6Address'),
    ipProto: numberOf(fields, 'protocolIdentifier'),
    sourcePort: numberOf(fields, 'sourceTransportPort'),
    destinationPort: numberOf(fields, 'destinationTransportPort'),
  };
}

interface Sender {
  decoder: IpfixDecoder;
  sequence: Sequence;
}

/** Each may fill a store of templates. */
export const MAX_SENDERS = 16;

const newSender = (): Sender => ({ decoder: new IpfixDecoder(), sequence: new Sequence() });

export class IpfixCollector {
  readonly intake = new Intake();
  records: FlowRecord[] = [];
  /** Templates and sequence numbers belong to one sender's socket (RFC 7011, 8 and 10.3.2). */
  private readonly senders = new Map<string, Sender>();

  constructor(private readonly domainId: number) {}

  /** Those in datagrams that were lost, and those whose template was. */
  get lostRecords(): number {
    return [...this.senders.values()].reduce((sum, { sequence }) => sum + sequence.missing, 0);
  }

  add(datagram: Datagram): void {
    const { intake } = this;
    const sender = intake.follow(
      this.senders,
      formatAddress(datagram.from),
      newSender,
      MAX_SENDERS,
    );
    const message = sender && intake.read(datagram, (data) => sender.decoder.decode(data));
    if (!message) return;
    const traffic = message.records.filter(({ isOptions }) => !isOptions);
    const isOwn = message.domainId === this.domainId;
    // Open vSwitch numbers the records of all its domains in one run, against the RFC.
    if (isOwn || sender.sequence.expects(message.sequence))
      sender.sequence.note(message.sequence, message.records.length);
    if (!isOwn) return;
    // A record may be one byte long, so a bound on datagrams is no bound on records.
    if (this.records.length + traffic.length > MAX_SAMPLES) intake.overflow++;
    else for (const { fields } of traffic) this.records.push(flowRecordOf(fields));
  }

  /** Forgets the records and losses so far. */
  beginAnew(): void {
    this.records = [];
    for (const { sequence } of this.senders.values()) sequence.forgive();
  }
}
