import { bigintFrom, bytesOf, formatMac, parseMac } from '../../packet/addresses.js';
import {
  counter32,
  counter64,
  flags,
  type Layout,
  pad,
  remainingBytes,
  struct,
  text,
  u32,
  type ValueOf,
} from '../layout.js';

export const mac: Layout<string> = {
  read: (reader) => formatMac(bigintFrom(reader.take(6))),
  write: (writer, value) => remainingBytes.write(writer, bytesOf(parseMac(value), 6)),
};

export const portConfig = flags(u32, [
  'portDown',
  null,
  'noRecv',
  null,
  null,
  'noFwd',
  'noPacketIn',
]);
const identity = { portNo: u32, _pad: pad(4), hwAddr: mac, _pad2: pad(2) };

export const portDescription = struct({
  ...identity,
  name: text(16),
  config: portConfig,
  state: flags(u32, ['linkDown', 'blocked', 'live']),
  current: u32,
  advertised: u32,
  supported: u32,
  peer: u32,
  currentKbps: u32,
  maxKbps: u32,
});

export const portMod = struct({
  ...identity,
  config: portConfig,
  mask: portConfig,
  advertise: u32,
  _pad3: pad(4),
});

export const portCounters = {
  rxPackets: counter64,
  txPackets: counter64,
  rxBytes: counter64,
  txBytes: counter64,
  rxDropped: counter64,
  txDropped: counter64,
  rxErrors: counter64,
  txErrors: counter64,
  rxFrameErrors: counter64,
  rxOverErrors: counter64,
  rxCrcErrors: counter64,
  collisions: counter64,
};

export const portStats = struct({
  portNo: u32,
  _pad: pad(4),
  ...portCounters,
  durationSec: counter32,
  durationNsec: counter32,
});

export const queueStats = struct({
  portNo: u32,
  queueId: u32,
  txBytes: counter64,
  txPackets: counter64,
  txErrors: counter64,
  durationSec: counter32,
  durationNsec: counter32,
});

export type PortDescription = ValueOf<typeof portDescription>;
export type PortStats = ValueOf<typeof portStats>;
