// The pipelines of "Controller Punt Protection", each with frames that tell its keys apart.
import {
  ARP_TABLES,
  type ArpOptions,
  arpPipeline,
  elanMetadata,
  type FlowSpec,
  type PuntPipeline,
  snatPipeline,
  subnetRoutePipeline,
  vpnMetadata,
} from 'switchproof';
import { DEFAULT_PUNT_TIMEOUTS } from 'switchproof/kit';

export const DOCUMENT = 'OpenDaylight, "Controller Punt Protection"';

/** A kind of frame. For ARP the addresses are the sender's and the target's. */
export interface Key {
  /** The VPN or ELAN id. */
  tenant: number;
  protocol: 'udp' | 'tcp' | 'arp';
  ipSrc: string;
  ipDst: string;
  sourcePort: number;
  destinationPort: number;
  ecn?: number;
  arpOp?: number;
}

export type Options = Pick<
  ArpOptions,
  'timeoutSeconds' | 'learntCookie' | 'groupId' | 'form' | 'learnFlags'
>;

export interface Pipeline {
  name: string;
  title: string;
  defaultSeconds: number;
  /** As the document numbers them. Frames enter by the first. */
  tables: number[];
  /** How many of the last tables are not the pipeline's own, but get the frames that go on. */
  onwardTables: number;
  tenants: readonly number[];
  metadataOf: (tenant: number) => FlowSpec['writeMetadata'];
  build: (tables: number[], options: Options) => PuntPipeline<Key>;
  key: Key;
  /** Changes that make another key. */
  otherKeys: Record<string, Partial<Key>>;
  /** A change that does not. */
  sameKey: [string, Partial<Key>];
}

/** The document's id, one that differs in the lowest bit, and one that differs in the highest. */
const VPN_IDS = [100_000, 100_001, 100_000 + 2 ** 22] as const;
const ELAN_IDS = [5003, 5002, 5003 + 2 ** 15] as const;
const SUBNET = '198.19.1.0/24';
export const SUBNET_BROADCAST = '198.19.1.255';
export const [ARP_REQUEST, ARP_REPLY] = [1, 2];

const SESSION = {
  tenant: VPN_IDS[0],
  ipSrc: '198.18.1.7',
  ipDst: '198.19.1.6',
  sourcePort: 49_152,
  destinationPort: 50_000,
};

function otherTenants(
  noun: string,
  [, near, far]: readonly [number, number, number],
): Pipeline['otherKeys'] {
  return { [`the next ${noun}`]: { tenant: near }, [`a distant ${noun}`]: { tenant: far } };
}

function keyedBy<Own>(pipeline: PuntPipeline<Own>, ownKey: (key: Key) => Own): PuntPipeline<Key> {
  return { ...pipeline, learntFlows: (key) => pipeline.learntFlows(ownKey(key)) };
}

export const subnetRoute: Pipeline = {
  name: 'subnet-route',
  title: 'Subnet route',
  defaultSeconds: DEFAULT_PUNT_TIMEOUTS['subnet-route-punt-timeout'],
  tables: [22],
  onwardTables: 0,
  tenants: VPN_IDS,
  metadataOf: vpnMetadata,
  build: ([table], options) =>
    keyedBy(
      subnetRoutePipeline({ ...options, table, vpnIds: VPN_IDS, subnets: [SUBNET] }),
      ({ tenant, ipDst }) => ({ vpnId: tenant, ipv4Dst: ipDst }),
    ),
  key: { ...SESSION, protocol: 'udp' },
  otherKeys: { 'another destination': { ipDst: '198.19.1.7' }, ...otherTenants('VPN', VPN_IDS) },
  sameKey: ['another source', { ipSrc: '198.18.1.8', protocol: 'tcp' }],
};

function snat(protocol: 'tcp' | 'udp'): Pipeline {
  return {
    name: `snat-${protocol}`,
    title: `SNAT of ${protocol.toUpperCase()}`,
    defaultSeconds: DEFAULT_PUNT_TIMEOUTS['snat-punt-timeout'],
    tables: [46],
    onwardTables: 0,
    tenants: VPN_IDS,
    metadataOf: vpnMetadata,
    build: ([table], options) =>
      keyedBy(snatPipeline({ ...options, table, vpnIds: VPN_IDS }), (key) => ({
        vpnId: key.tenant,
        protocol: key.protocol === 'tcp' ? 'tcp' : 'udp',
        ipv4Src: key.ipSrc,
        ipv4Dst: key.ipDst,
        srcPort: key.sourcePort,
        dstPort: key.destinationPort,
      })),
    key: { ...SESSION, protocol },
    otherKeys: {
      'another source': { ipSrc: '198.18.1.8' },
      'another destination': { ipDst: '198.19.1.7' },
      'another source port': { sourcePort: SESSION.sourcePort + 1 },
      'another destination port': { destinationPort: SESSION.destinationPort + 1 },
      'the other protocol': { protocol: protocol === 'tcp' ? 'udp' : 'tcp' },
      ...otherTenants('VPN', VPN_IDS),
    },
    sameKey: ['other ECN bits', { ecn: 1 }],
  };
}

const ARP_ROLES = [
  'entry',
  'decision',
  'punt',
  'gratuitous',
  'firstOnward',
  'secondOnward',
  'responder',
] as const;

export const arp: Pipeline = {
  name: 'arp',
  title: 'ARP',
  defaultSeconds: DEFAULT_PUNT_TIMEOUTS['arp-punt-timeout'],
  tables: ARP_ROLES.map((role) => ARP_TABLES[role]),
  onwardTables: 3,
  tenants: ELAN_IDS,
  metadataOf: elanMetadata,
  build(numbers, options) {
    const tables = Object.fromEntries(ARP_ROLES.map((role, index) => [role, numbers[index]]));
    return keyedBy(arpPipeline({ ...options, tables }), ({ tenant, ipSrc, ipDst }) => ({
      elanId: tenant,
      arpSpa: ipSrc,
      arpTpa: ipDst,
    }));
  },
  key: {
    ...SESSION,
    tenant: ELAN_IDS[0],
    protocol: 'arp',
    ipDst: '198.18.1.10',
    arpOp: ARP_REQUEST,
  },
  otherKeys: {
    'another sender': { ipSrc: '198.18.1.8' },
    'another target': { ipDst: '198.18.1.11' },
    ...otherTenants('ELAN', ELAN_IDS),
  },
  sameKey: ['a reply with the same addresses', { arpOp: ARP_REPLY }],
};

export const pipelines: readonly Pipeline[] = [subnetRoute, arp, snat('tcp'), snat('udp')];
