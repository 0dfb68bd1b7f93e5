// Message types as the specifications spell them, without the OFPT_ and OFPMP_ in front.
import { errorName } from '../../../openflow/errors.js';
import { versionName } from '../../../openflow/versions.js';

const words = (text: string): string[] => text.trim().split(/\s+/);

const EARLY_TYPES = `FEATURES_REQUEST FEATURES_REPLY GET_CONFIG_REQUEST GET_CONFIG_REPLY SET_CONFIG
  PACKET_IN FLOW_REMOVED PORT_STATUS PACKET_OUT FLOW_MOD`;
const LATE_TYPES = 'BARRIER_REQUEST BARRIER_REPLY QUEUE_GET_CONFIG_REQUEST QUEUE_GET_CONFIG_REPLY';

const OPENFLOW_10 = {
  types: words(`HELLO ERROR ECHO_REQUEST ECHO_REPLY VENDOR ${EARLY_TYPES} PORT_MOD
    STATS_REQUEST STATS_REPLY ${LATE_TYPES}`),
  parts: words('DESC FLOW AGGREGATE TABLE PORT QUEUE'),
  extension: 'VENDOR',
};

/** Versions 1.1 to 1.5 number these alike, as far as they have them. */
const LATER = {
  types: words(`HELLO ERROR ECHO_REQUEST ECHO_REPLY EXPERIMENTER ${EARLY_TYPES} GROUP_MOD PORT_MOD
    TABLE_MOD MULTIPART_REQUEST MULTIPART_REPLY ${LATE_TYPES} ROLE_REQUEST ROLE_REPLY
    GET_ASYNC_REQUEST GET_ASYNC_REPLY SET_ASYNC METER_MOD ROLE_STATUS TABLE_STATUS REQUESTFORWARD
    BUNDLE_CONTROL BUNDLE_ADD_MESSAGE CONTROLLER_STATUS`),
  parts: words(`DESC FLOW AGGREGATE TABLE PORT_STATS QUEUE GROUP GROUP_DESC GROUP_FEATURES METER
    METER_CONFIG METER_FEATURES TABLE_FEATURES PORT_DESC`),
  extension: 'EXPERIMENTER',
};

/** By wire version. */
const TYPE_COUNTS = [0, 22, 24, 26, 30, 35, 36];
const EXTENSION_PART = 0xffff;
const ERROR_BYTES = 12;
/** All that the summary reads of a message. */
export const HEAD_BYTES = 16;

export function isKnownType(version: number, code: number): boolean {
  return code < (TYPE_COUNTS[version] ?? 0);
}

export interface MessageKind {
  version: string;
  type: string;
  /** The kind of statistics, or the name of the error. */
  detail?: string;
}

/** `head` is the start of a message of a known type: its header, and more if that was captured. */
export function kindOf(head: Buffer): MessageKind {
  const version = head.readUInt8(0);
  const { types, parts, extension } = version === 1 ? OPENFLOW_10 : LATER;
  const kind = { version: versionName(version), type: types[head.readUInt8(1)] ?? '' };
  if (head.length < ERROR_BYTES) return kind;
  if (kind.type === 'ERROR') {
    const numbers = { errorType: head.readUInt16BE(8), code: head.readUInt16BE(10) };
    return { ...kind, detail: errorName(numbers, version) };
  }
  if (!/^(STATS|MULTIPART)_/.test(kind.type)) return kind;
  const part = head.readUInt16BE(8);
  return { ...kind, detail: part === EXTENSION_PART ? extension : (parts[part] ?? `type ${part}`) };
}
