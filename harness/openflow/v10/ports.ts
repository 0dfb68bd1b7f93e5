import { converted, counter64, type Layout, pad, struct, text, u32 } from '../layout.js';
import { mac, portConfig, portCounters, type PortDescription } from '../v13/ports.js';
import { fewerFlags, lacks, noDuration, portNumber } from './gaps.js';

/** By bit: 10 Mbit/s to 1 Gbit/s in half and full duplex, then 10 Gbit/s. */
const SPEEDS_KBPS = [1e4, 1e4, 1e5, 1e5, 1e6, 1e6, 1e7];
const SPEED_BITS = 0x7f;
const MEDIUM_BITS = 0xf80;
/** OpenFlow 1.3 put four more speeds in front of the medium and its abilities. */
const LATER_SPEEDS = 4;

const features = converted(
  u32,
  (bits) => (bits & SPEED_BITS) | ((bits & MEDIUM_BITS) << LATER_SPEEDS),
  (bits: number) =>
    bits & ~(SPEED_BITS | (MEDIUM_BITS << LATER_SPEEDS))
      ? lacks('port speed above 10 Gbit/s')
      : (bits & SPEED_BITS) | ((bits >> LATER_SPEEDS) & MEDIUM_BITS),
);

function fastestKbps(bits: number): number {
  return SPEEDS_KBPS.findLast((_, bit) => bits & (1 << bit)) ?? 0;
}

const description: Layout<Omit<PortDescription, 'currentKbps' | 'maxKbps'>> = struct({
  portNo: portNumber,
  hwAddr: mac,
  name: text(16),
  config: portConfig,
  state: fewerFlags(u32, ['linkDown']),
  current: features,
  advertised: features,
  supported: features,
  peer: features,
});

export const portDescription: Layout<PortDescription> = converted(
  description,
  (port) => ({
    ...port,
    currentKbps: fastestKbps(port.current),
    maxKbps: fastestKbps(port.supported),
  }),
  // Only groups ask whether a port is live.
  (port) => ({ ...port, state: port.state.filter((flag) => flag !== 'live') }),
);

export const portMod = struct({
  portNo: portNumber,
  hwAddr: mac,
  config: portConfig,
  mask: portConfig,
  advertise: features,
  _pad: pad(4),
});

export const portStats = struct({
  portNo: portNumber,
  _pad: pad(6),
  ...portCounters,
  ...noDuration,
});

export const queueStats = struct({
  portNo: portNumber,
  _pad: pad(2),
  queueId: u32,
  txBytes: counter64,
  txPackets: counter64,
  txErrors: counter64,
  ...noDuration,
});
