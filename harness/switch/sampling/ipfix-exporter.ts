// IPFIX records for Nicira's `sample` action: one a sample, with its counts scaled by the period.
import { bytesOf } from '../../packet/addresses.js';
import { Element, type ElementName, type IpfixField } from '../../packet/ipfix/elements.js';
import { dataSet, encodeIpfix, templateSet } from '../../packet/ipfix/encoder.js';
import { SetId } from '../../packet/ipfix/message.js';
import type { Packet } from '../frames/packet.js';
import type { IpfixReport, SampledSwitch } from './export-parts.js';
import type { Outlet } from './outlet.js';

interface Domain {
  sentRecords: number;
  /** By the elements that a record has. */
  templates: Map<string, { id: number; sentAtMs: number }>;
}

export interface SampleAction {
  probability: number;
  collectorSetId: number;
  domainId: number;
  pointId: number;
}

const CERTAIN = 0xffff;
/** Over UDP a collector may have missed a template, or have started late. */
const TEMPLATE_REFRESH_MS = 1000;

const elementBytes: readonly [ElementName, number][] = [
  ['observationPointId', 4],
  ['ingressInterface', 4],
  ['sourceMacAddress', 6],
  ['destinationMacAddress', 6],
  ['ethernetType', 2],
  ['protocolIdentifier', 1],
  ['sourceIPv4Address', 4],
  ['destinationIPv4Address', 4],
  ['sourceIPv6Address', 16],
  ['destinationIPv6Address', 16],
  ['sourceTransportPort', 2],
  ['destinationTransportPort', 2],
  ['packetDeltaCount', 8],
  ['layer2OctetDeltaCount', 8],
];

function reportOn(packet: Packet, { probability, pointId }: SampleAction): IpfixReport {
  const frames = BigInt(Math.round(CERTAIN / probability));
  return {
    observationPointId: BigInt(pointId),
    ingressInterface: BigInt(packet.inPort),
    sourceMacAddress: packet.read('ethSrc'),
    destinationMacAddress: packet.read('ethDst'),
    ethernetType: packet.read('ethType'),
    protocolIdentifier: packet.read('ipProto'),
    sourceIPv4Address: packet.read('ipv4Src'),
    destinationIPv4Address: packet.read('ipv4Dst'),
    sourceIPv6Address: packet.read('ipv6Src'),
    destinationIPv6Address: packet.read('ipv6Dst'),
    sourceTransportPort: packet.read('udpSrc') ?? packet.read('tcpSrc'),
    destinationTransportPort: packet.read('udpDst') ?? packet.read('tcpDst'),
    packetDeltaCount: frames,
    layer2OctetDeltaCount: frames * BigInt(packet.data.length),
  };
}

function fieldsOf(report: IpfixReport): IpfixField[] {
  return elementBytes.flatMap(([name, bytes]) => {
    const value = report[name];
    return value === undefined
      ? []
      : [{ enterprise: 0, element: Element[name], value: bytesOf(value, bytes) }];
  });
}

export class IpfixExporter {
  private readonly sets = new Map<number, { outlet: Outlet; domains: Map<number, Domain> }>();

  constructor(private readonly datapath: SampledSwitch) {}

  /** Without an outlet, actions that name the set export nothing. */
  setCollector(collectorSetId: number, outlet?: Outlet): void {
    this.sets.get(collectorSetId)?.outlet.close();
    this.sets.delete(collectorSetId);
    if (outlet) this.sets.set(collectorSetId, { outlet, domains: new Map() });
  }

  /** Gives what the action does with each frame. */
  compile(action: SampleAction): (packet: Packet) => void {
    const { parts } = this.datapath;
    const pick = parts.newPicker(CERTAIN / action.probability);
    return (packet): void => {
      for (let copies = pick(packet); copies > 0; copies--)
        this.send(action, fieldsOf(parts.reportIpfix(reportOn(packet, action))), packet.atMs);
    };
  }

  private send(
    { collectorSetId, domainId }: SampleAction,
    fields: IpfixField[],
    nowMs: number,
  ): void {
    const set = this.sets.get(collectorSetId);
    if (!set) return;
    const domain: Domain = set.domains.get(domainId) ?? { sentRecords: 0, templates: new Map() };
    set.domains.set(domainId, domain);
    const shape = fields.map(({ element }) => element).join();
    const fresh = { id: SetId.firstData + domain.templates.size, sentAtMs: -Infinity };
    const template = domain.templates.get(shape) ?? fresh;
    domain.templates.set(shape, template);
    const sets = [dataSet(template.id, [fields])];
    if (nowMs - template.sentAtMs >= TEMPLATE_REFRESH_MS) {
      sets.unshift(templateSet(template.id, fields));
      template.sentAtMs = nowMs;
    }
    const exportSeconds = Math.floor(Date.now() / 1000);
    set.outlet.send(encodeIpfix({ exportSeconds, sequence: domain.sentRecords++, domainId }, sets));
  }
}
