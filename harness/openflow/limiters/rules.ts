// Limiters as a case or a pipeline writes them, and as a report shows them.
import { asAsked, type MeterSpec } from '../rules.js';
import {
  type LimiterFlag,
  limiterFlagNames,
  type LimiterMod,
  type LimiterSettings,
} from './structures.js';

/** A limiter is described as a meter is: a drop band, a band that marks by one level, or both. */
export function limiterSettings(limiterId: number, spec: MeterSpec): LimiterSettings {
  const bands = spec.bands.map(asAsked);
  const [first] = bands;
  if (!first || bands.some(({ unit, burst }) => unit !== first.unit || burst !== first.burst))
    throw new RangeError('A limiter needs bands, all with one unit and one burst size');
  const drop = bands.find(({ type }) => type === 'drop');
  const mark = bands.find(({ type, precLevel }) => type === 'dscpRemark' && precLevel === 1);
  if (bands.some((band) => band !== drop && band !== mark))
    throw new RangeError('A limiter has at most one drop band, and one that marks by one level');
  const isSet: Record<LimiterFlag, boolean> = {
    kbps: first.unit === 'kbps',
    pktps: first.unit === 'pktps',
    drop: drop !== undefined,
    mark: mark !== undefined,
    burst: first.burst !== undefined,
    stats: spec.stats === true,
  };
  return {
    limiterId,
    flags: limiterFlagNames.filter((flag) => isSet[flag]),
    dropRate: drop?.rate ?? 0,
    markRate: mark?.rate ?? 0,
    burstSize: first.burst ?? 0,
  };
}

export function limiterDeletion(limiterId: number): LimiterMod {
  return { command: 'delete', limiterId, flags: [], dropRate: 0, markRate: 0, burstSize: 0 };
}

export function isDeletion({ command }: LimiterMod): boolean {
  return command === 'delete' || command === 'deleteStrict';
}
