// Limiters and queues that are wrong, and limiters that are unusual but right.
// Those faults of a meter that lie in its bucket or its remark are a limiter's too.
import { LimiterFraming } from '../../openflow/limiters/framing.js';
import { isDeletion } from '../../openflow/limiters/rules.js';
import { type LimiterStats, ReservedLimiter } from '../../openflow/limiters/structures.js';
import type { Parts } from '../datapath.js';
import type { MatchedFlow } from '../frames/packet.js';
import { Limiter, type Limits } from '../limiters/limiter.js';
import { type Quirk, quirk } from '../parts.js';
import { QUEUE_IDS } from '../queues.js';
import { refuse } from '../refusal.js';

function isDefaultRule({ limiterId }: { limiterId: number }): boolean {
  return limiterId === ReservedLimiter.defaultRule;
}

const policingFaults = [
  quirk(
    'limiter-rates-swapped',
    'A limiter that has both has its mark and drop rates swapped',
    (usual) => ({
      limitsOf(settings): Limits {
        const limits = usual.limitsOf(settings);
        const { markRate: dropRate, dropRate: markRate } = limits;
        return dropRate && markRate ? { ...limits, dropRate, markRate } : limits;
      },
    }),
  ),
  quirk('limiter-flags-ignored', "A limiter's values count without their flags", (usual) => ({
    limitsOf(settings): Limits {
      const { dropRate, markRate, burstSize } = settings;
      const given = (value: number): number | undefined => (value > 0 ? value : undefined);
      const rates = { dropRate: given(dropRate), markRate: given(markRate) };
      return { ...usual.limitsOf(settings), ...rates, burst: given(burstSize) };
    },
  })),
  quirk(
    'limiter-per-flow',
    'Each flow gets a copy of its first limiter, and meets no other',
    (usual): Partial<Parts> => {
      const copies = new WeakMap<MatchedFlow, { original: Limiter; copy: Limiter }>();
      return {
        meetLimiter(limiter, packet): boolean {
          const { flow, atMs } = packet;
          if (!flow) return usual.meetLimiter(limiter, packet);
          const first = copies.get(flow) ?? {
            original: limiter,
            copy: new Limiter(limiter.settings, usual, atMs),
          };
          copies.set(flow, first);
          return first.original !== limiter || usual.meetLimiter(first.copy, packet);
        },
      };
    },
  ),
  quirk('queues-reversed', "A port's queues are numbered from the other end", (usual) => ({
    queueOf: (packet): number => QUEUE_IDS.length - 1 - usual.queueOf(packet),
  })),
];

const defaultRuleFaults = [
  quirk(
    'default-rule-unprotected',
    "The default rule's limiter can be added and deleted, like any id above OFPL_MAX",
    (usual): Partial<Parts> => ({
      limiterRefusal(request, ...rest): ReturnType<Parts['limiterRefusal']> {
        const isAddOrDelete = request.command === 'add' || isDeletion(request);
        if (request.limiterId > ReservedLimiter.max && isAddOrDelete) return undefined;
        return usual.limiterRefusal(request, ...rest);
      },
    }),
  ),
  quirk(
    'default-rule-unlimited',
    "The default rule's limiter does nothing",
    (usual): Partial<Parts> => ({
      meetLimiter: (limiter, packet) =>
        isDefaultRule(limiter.settings) || usual.meetLimiter(limiter, packet),
    }),
  ),
  quirk(
    'default-rule-limits-all',
    "The default rule's limiter also holds back what flows send to the controller",
    (usual): Partial<Parts> => {
      let defaultRule: Limiter | undefined;
      return {
        modifyLimiter(limiter, settings, nowMs): void {
          if (isDefaultRule(settings)) defaultRule = limiter;
          usual.modifyLimiter(limiter, settings, nowMs);
        },
        admitsPacketIn: (packet) =>
          (!packet.flow || defaultRule?.admits(packet) !== false) && usual.admitsPacketIn(packet),
      };
    },
  ),
];

const tableFaults = [
  quirk(
    'limiter-changes-ignored',
    'Requests to modify or delete a limiter are accepted and change nothing',
    (): Partial<Parts> => ({ modifyLimiter: () => undefined, deletesLimiter: () => false }),
  ),
  quirk('limiter-id-cut', "A limiter's id is kept in 16 bits", (): Partial<Parts> => ({
    limiterKey: (limiterId) => (limiterId > ReservedLimiter.max ? limiterId : limiterId & 0xffff),
  })),
  quirk(
    'limiter-false-mark',
    'Marking is advertised, and a limiter that marks is refused',
    (usual): Partial<Parts> => ({
      limiterRefusal: (request, ...rest) =>
        request.flags.includes('mark')
          ? 'OFPBAC_BAD_ARGUMENT'
          : usual.limiterRefusal(request, ...rest),
    }),
  ),
  quirk(
    'limiter-counts-wrong',
    "A limiter's flow count stops at 2, and it counts bits for bytes",
    (usual): Partial<Parts> => ({
      reportLimiter(honest): LimiterStats {
        const stats = usual.reportLimiter(honest);
        return {
          ...stats,
          flowCount: stats.flowCount && Math.min(2, stats.flowCount),
          byteCount: stats.byteCount && 8n * stats.byteCount,
          byteDrop: stats.byteDrop && 8n * stats.byteDrop,
          byteMark: stats.byteMark && 8n * stats.byteMark,
        };
      },
    }),
  ),
  quirk(
    'limiter-counts-merged',
    'A limiter reports all its excess both as dropped and as marked',
    (usual): Partial<Parts> => ({
      reportLimiter(honest): LimiterStats {
        const stats = usual.reportLimiter(honest);
        const { packetDrop = 0n, packetMark = 0n, byteDrop = 0n, byteMark = 0n } = stats;
        const [packets, bytes] = [packetDrop + packetMark, byteDrop + byteMark];
        return {
          ...stats,
          packetDrop: packets,
          byteDrop: bytes,
          packetMark: packets,
          byteMark: bytes,
        };
      },
    }),
  ),
];

export const limiterFaults: readonly Quirk[] = [
  ...policingFaults,
  ...defaultRuleFaults,
  ...tableFaults,
];

/** HP's other vendor id, with subtypes that have nothing in common with the usual ones. */
const OTHER_NUMBERS = {
  limiterVendorId: 0x2481,
  limiterModSubtype: 21,
  limiterActionSubtype: 22,
  limiterStatsSubtype: 23,
  limiterFeaturesSubtype: 24,
};

export const limiterVariants: readonly Quirk[] = [
  quirk(
    'limiter-drop-only',
    'Limiters drop and do not mark, as HP documents its own',
    (usual): Partial<Parts> => ({
      limiterCapabilities: usual.limiterCapabilities.filter((flag) => flag !== 'mark'),
    }),
  ),
  quirk(
    'limiter-other-answers',
    "Bad limiter requests and the ids 0 and OFPL_MAX are passed over in silence, and a missing limiter's statistics are an error",
    (usual): Partial<Parts> => ({
      limiterRefusal: (request, ...rest) =>
        request.limiterId === 0 || request.limiterId === ReservedLimiter.max
          ? 'OFPBAC_BAD_ARGUMENT'
          : usual.limiterRefusal(request, ...rest),
      refuseLimiter: () => undefined,
      reportMissingLimiter: () => refuse('OFPBRC_BAD_STAT'),
    }),
  ),
  quirk('default-queue-2', 'Frames that no action gave a queue take queue 2', (usual) => ({
    queueOf: (packet): number => usual.queueOf(packet) || 2,
  })),
  {
    name: 'limiter-other-numbers',
    summary: 'The limiter extension has another vendor id and other subtypes',
    declares: OTHER_NUMBERS,
    replace: (): Partial<Parts> => ({ limiterFraming: new LimiterFraming(OTHER_NUMBERS) }),
  },
];
