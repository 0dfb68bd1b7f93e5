// Remark bands that write the wrong thing, or to the wrong frames.
import type { Parts } from '../datapath.js';
import { Packet } from '../frames/packet.js';
import type { Band, BandSettings } from '../meters/meter.js';
import { dropPrecedenceOf } from '../meters/remark.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';
import { reporting } from './counters.js';

const DSCP_BITS = 0x3f;
const VOICE_ADMIT = 44n;
const IPV4_CHECKSUM_OFFSET = 10;

function isRemark({ settings }: Band): boolean {
  return settings.type === 'dscpRemark';
}

function isIp({ layers }: Packet): boolean {
  return layers.ipv4 !== undefined || layers.ipv6 !== undefined;
}

function flipLastByte(packet: Packet): void {
  const frame = packet.writable();
  frame.writeUInt8(frame.readUInt8(frame.length - 1) ^ 0xff, frame.length - 1);
}

function afterRemark(spoil: (packet: Packet) => void): Replacement {
  return (usual) => ({
    writeDscp(packet, dscp): void {
      usual.writeDscp(packet, dscp);
      spoil(packet);
    },
  });
}

function remarkBandDrops(isDropped: (packet: Packet) => boolean): Replacement {
  return (usual) => ({
    applyBand: (band, packet, parts) => usual.applyBand(band, packet, parts) && !isDropped(packet),
  });
}

function beside(kept: BandSettings['type']): Replacement {
  return (usual) => ({
    bandsInForce(bands): readonly Band[] {
      const chosen = bands.filter(({ settings }) => settings.type === kept);
      return usual.bandsInForce(chosen.length > 0 ? chosen : bands);
    },
  });
}

/** The colour table of HP's custom pipeline, as a formula inferred from its documented rows. */
function green(dscp: number): number {
  return (dscp & 7) < 6 ? dscp : Math.max(0, (dscp >> 3) - 1) * 8 + (dscp & 1);
}

function yellow(dscp: number): number {
  return green(dscp) >= 8 ? green(dscp) - 8 : green(dscp);
}

const valueFaults = [
  quirk('remark-absolute', 'prec_level is written as the DSCP itself', (): Partial<Parts> => ({
    remarkedDscp: (_, precLevel) => precLevel & DSCP_BITS,
  })),
  quirk(
    'remark-fixed-table',
    'prec_level is ignored, and a fixed table rewrites the excess and some conforming frames',
    (usual): Partial<Parts> => ({
      remarkedDscp: yellow,
      exceededBand(meter, packet, tokens): Band | undefined {
        const band = usual.exceededBand(meter, packet, tokens);
        const dscp = !band && meter.bands.some(isRemark) ? packet.read('ipDscp') : undefined;
        if (dscp !== undefined) usual.writeDscp(packet, green(Number(dscp)));
        return band;
      },
    }),
  ),
  quirk(
    'remark-rewrites-class',
    'Remark lowers the class and keeps the drop precedence',
    (): Partial<Parts> => ({
      remarkedDscp: (dscp, precLevel) =>
        dropPrecedenceOf(dscp) === undefined ? dscp : Math.max(dscp & 7, dscp - 8 * precLevel),
    }),
  ),
  quirk(
    'remark-does-nothing',
    'The remark band counts frames and changes none',
    (): Partial<Parts> => ({
      remarkedDscp: (dscp) => dscp,
    }),
  ),
  quirk(
    'remark-level-ignored',
    'Remark always adds one drop precedence',
    (usual): Partial<Parts> => ({
      remarkedDscp: (dscp) => usual.remarkedDscp(dscp, 1),
    }),
  ),
  quirk('remark-wraps', 'Remark runs past AFx3 into the next class', (): Partial<Parts> => ({
    remarkedDscp: (dscp, precLevel) =>
      dropPrecedenceOf(dscp) === undefined ? dscp : (dscp + 2 * precLevel) & DSCP_BITS,
  })),
  quirk(
    'remark-without-precedence',
    'Code points without a drop precedence are remarked too',
    (usual): Partial<Parts> => ({
      remarkedDscp: (dscp, precLevel) =>
        dropPrecedenceOf(dscp) === undefined
          ? (dscp + 2 * precLevel) & DSCP_BITS
          : usual.remarkedDscp(dscp, precLevel),
    }),
  ),
];

const frameFaults = [
  quirk(
    'remark-drops',
    'The remark band drops',
    remarkBandDrops(() => true),
  ),
  quirk(
    'remark-conforming',
    'Frames within the rate are remarked too',
    (usual): Partial<Parts> => ({
      exceededBand: (meter, packet, tokens) =>
        usual.exceededBand(meter, packet, tokens) ?? meter.bands.find(isRemark),
    }),
  ),
  quirk(
    'remark-clears-ecn',
    'Remark clears the ECN bits',
    afterRemark((packet) => packet.write('ipEcn', 0n)),
  ),
  quirk(
    'remark-bad-checksum',
    'Remark leaves the IPv4 checksum as it was',
    (usual): Partial<Parts> => ({
      writeDscp(packet, dscp): void {
        const { ipv4 } = packet.layers;
        const stale = ipv4 && packet.data.readUInt16BE(ipv4 + IPV4_CHECKSUM_OFFSET);
        usual.writeDscp(packet, dscp);
        if (ipv4 !== undefined)
          packet.writable().writeUInt16BE(stale ?? 0, ipv4 + IPV4_CHECKSUM_OFFSET);
      },
    }),
  ),
  quirk(
    'remark-ipv6-voice-admit',
    'At prec_level 1, voice-admit over IPv6 is remarked as if it were AF',
    (usual): Partial<Parts> => ({
      applyBand(band, packet, parts): boolean {
        const isMistaken =
          band.type === 'dscpRemark' &&
          band.precLevel === 1 &&
          packet.layers.ipv6 !== undefined &&
          packet.read('ipDscp') === VOICE_ADMIT;
        if (isMistaken) packet.write('ipDscp', VOICE_ADMIT + 2n);
        return usual.applyBand(band, packet, parts);
      },
    }),
  ),
  quirk('remark-skips-ipv6', 'IPv6 is not remarked', (usual): Partial<Parts> => ({
    dscpToRemark: (packet) =>
      packet.layers.ipv6 === undefined ? usual.dscpToRemark(packet) : undefined,
  })),
  quirk('remark-corrupts-payload', "Remark changes a frame's last byte", afterRemark(flipLastByte)),
  quirk(
    'remark-corrupts-non-ip',
    'The remark band writes to frames that are not IP, where IPv4 has its DSCP',
    (usual): Partial<Parts> => ({
      applyBand(band, packet, parts): boolean {
        const offset = (packet.layers.ethType ?? 0) + 3;
        if (!isIp(packet) && offset < packet.data.length)
          packet.writable().writeUInt8(packet.data.readUInt8(offset) ^ 0x08, offset);
        return usual.applyBand(band, packet, parts);
      },
    }),
  ),
  quirk(
    'remark-drops-non-ip',
    'The remark band drops frames that are not IP',
    remarkBandDrops((packet) => !isIp(packet)),
  ),
];

const pipelineFaults = [
  quirk(
    'remark-hides-drop-band',
    'A drop band is ignored beside a remark band',
    beside('dscpRemark'),
  ),
  quirk('drop-hides-remark-band', 'A remark band is ignored beside a drop band', beside('drop')),
  quirk(
    'next-table-stale-dscp',
    'The next table matches the DSCP from before the remark',
    (usual): Partial<Parts> => {
      const beforeRemark = new WeakMap<Packet, bigint | undefined>();
      return {
        writeDscp(packet, dscp): void {
          if (!beforeRemark.has(packet)) beforeRemark.set(packet, packet.read('ipDscp'));
          usual.writeDscp(packet, dscp);
        },
        matchedValue: (packet, field) =>
          (field === 'ipDscp' ? beforeRemark.get(packet) : undefined) ??
          usual.matchedValue(packet, field),
      };
    },
  ),
  quirk(
    'meter-stale-dscp',
    "The remark band starts from the DSCP that came in, and misses an earlier table's set-field",
    (usual) => ({
      dscpToRemark: ({ received, inPort, atMs }): bigint | undefined =>
        usual.dscpToRemark(new Packet(received, inPort, atMs)),
    }),
  ),
  quirk(
    'meter-after-actions',
    "A flow's meter runs after its set-field actions, so a DSCP that the flow sets is remarked",
    () => ({
      stepsBeforeMeter: (applied): number =>
        applied.findLastIndex(({ action }) => action.type === 'setField') + 1,
    }),
  ),
  quirk(
    'remark-not-counted',
    "A remark band's counters stay at 0",
    reporting(({ bands }, meter) => ({
      bands: bands.map((counts, index) =>
        meter.bands[index]?.settings.type === 'dscpRemark'
          ? { packetCount: 0n, byteCount: 0n }
          : counts,
      ),
    })),
  ),
];

export const dscpFaults: readonly Quirk[] = [...valueFaults, ...frameFaults, ...pipelineFaults];
