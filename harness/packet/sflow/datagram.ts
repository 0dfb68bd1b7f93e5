// A datagram of sFlow version 5, as sflow.org's specification describes it.
import { bigintFrom, formatIpv4, formatIpv6, ipAddressBytes } from '../addresses.js';
import { DatagramReader } from '../datagram-reader.js';
import { readSample, type SflowSample, writeSample } from './samples.js';
import { readTagged, struct, type ValueOf, word, writeTagged, type Xdr } from './xdr.js';

export const SFLOW_PORT = 6343;
const VERSION = 5;
const AddressType = { unknown: 0, ipv4: 1, ipv6: 2 } as const;

/** Empty for an agent that gives none. */
const address: Xdr<string> = {
  read(reader): string {
    const type = word.read(reader);
    if (type === AddressType.ipv4) return formatIpv4(bigintFrom(reader.take(4)));
    if (type === AddressType.ipv6) return formatIpv6(bigintFrom(reader.take(16)));
    return type === AddressType.unknown ? '' : reader.refuse(`an address of type ${type}`);
  },
  write(text): Buffer {
    if (text === '') return word.write(AddressType.unknown);
    const bytes = ipAddressBytes(text);
    const type = bytes.length === 4 ? AddressType.ipv4 : AddressType.ipv6;
    return Buffer.concat([word.write(type), bytes]);
  },
};

const header = struct({ agent: address, subAgentId: word, sequence: word, uptimeMs: word });

export interface SflowDatagram extends ValueOf<typeof header> {
  /** Without those of unknown formats. */
  samples: SflowSample[];
}

/** Throws `MalformedDatagram`, and nothing else. */
export function decodeSflow(bytes: Buffer): SflowDatagram {
  const reader = new DatagramReader(bytes);
  const version = word.read(reader);
  if (version !== VERSION) reader.refuse(`version ${version}, where sFlow has ${VERSION}`);
  return {
    ...header.read(reader),
    samples: readTagged(reader).flatMap((sample) => readSample(sample) ?? []),
  };
}

export function encodeSflow(datagram: SflowDatagram): Buffer {
  const samples = writeTagged(datagram.samples.map(writeSample));
  return Buffer.concat([word.write(VERSION), header.write(datagram), samples]);
}
