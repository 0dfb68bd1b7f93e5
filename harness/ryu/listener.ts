// Sends one frame as it is, and hears all that comes of it.
import type { Channel } from '../openflow/channel.js';
import { matchedValue } from '../openflow/match.js';
import { ReservedPort } from '../openflow/reserved.js';
import type { MessageOf } from '../openflow/v13/messages.js';
import { controlProtocolOf } from '../packet/control-protocols.js';
import type { RunContext } from '../session/calls.js';
import { type ProbeArrival, Prober } from '../traffic/prober.js';

export interface Sighting extends ProbeArrival {
  /** Present at the controller's port. */
  packetIn?: MessageOf<'packetIn'>;
}

export interface PatternProbe {
  channel: Channel;
  from: number;
  frame: Buffer;
  /** What the switch is meant to make of it, if anything. */
  expected?: Buffer;
  /** Ends the wait for stragglers. */
  isAnswered: (seen: readonly Sighting[]) => boolean;
  patienceMs: number;
}

const sourceOf = (frame: Buffer): string => frame.toString('hex', 6, 12);

/** Whatever a switch makes of the frame holds one of them somewhere, and its own frames do not. */
function identifyingAddresses(frame: Buffer): Buffer[] {
  const isForMany = frame.readUInt8(0) % 2 === 1;
  return [frame.subarray(6, 12), ...(isForMany ? [] : [frame.subarray(0, 6)])];
}

export class Listener {
  private prober: Prober | undefined;

  constructor(private readonly ports: RunContext['ports']) {}

  async send({
    channel,
    from,
    frame,
    expected = frame,
    isAnswered,
    patienceMs,
  }: PatternProbe): Promise<Sighting[]> {
    const prober = (this.prober ??= await Prober.start(this.ports, 'listener'));
    const own = [frame, expected].map(sourceOf);
    const hosts = this.ports.map(({ hostMac }) => hostMac.replaceAll(':', ''));
    const addresses = [frame, expected].flatMap(identifyingAddresses);
    const isChatter = ({ data }: Sighting): boolean =>
      !own.includes(sourceOf(data)) &&
      (controlProtocolOf(data) !== undefined ||
        hosts.includes(sourceOf(data)) ||
        !addresses.some((address) => data.includes(address)));
    const packetIns: Sighting[] = [];
    const onPacketIn = (packetIn: MessageOf<'packetIn'>): void => {
      if (matchedValue(packetIn.match, 'inPort') === BigInt(from))
        packetIns.push({ port: ReservedPort.controller, data: packetIn.data, packetIn });
    };
    const seen = (): Sighting[] =>
      [...prober.overheard, ...packetIns].filter((one) => !isChatter(one));
    const passMarkers = async (): Promise<void> => {
      await prober.passMarkers(from);
      await channel.barrier();
    };
    prober.overheard.length = 0;
    channel.on('packetIn', onPacketIn);
    try {
      prober.sendAsItIs(from, frame);
      await passMarkers();
      if (isAnswered(seen())) return seen();
      // Markers overtake a frame that the switch hands to its processor.
      await prober.until(() => isAnswered(seen()), patienceMs);
      await passMarkers();
      return seen();
    } finally {
      channel.off('packetIn', onPacketIn);
    }
  }

  /** It starts again when it is next needed. */
  async stop(): Promise<void> {
    const { prober } = this;
    this.prober = undefined;
    await prober?.stop();
  }
}
