// Faults of the sFlow agent and the IPFIX exporter. Those of the sampler show in both.
import { INTERNAL_INTERFACE } from '../../packet/sflow/samples.js';
import type { Parts } from '../datapath.js';
import type { Packet, Step } from '../frames/packet.js';
import { type Quirk, quirk, type Replacement } from '../parts.js';
import type { Picker } from '../sampling/export-parts.js';

/** Each frame's chance is the usual one, times its weight. */
function weighted(weightOf: (packet: Packet) => number): Replacement {
  return () => ({
    newPicker: (period) => (packet) => (Math.random() * period < weightOf(packet) ? 1 : 0),
  });
}

/** It counts frames down to the next sample. */
function skipping(nextSkip: (period: number) => number): Replacement {
  return () => ({
    newPicker(period): Picker {
      let left = nextSkip(period);
      return () => {
        if (--left > 0) return 0;
        left = nextSkip(period);
        return 1;
      };
    },
  });
}

export const exportFaults: readonly Quirk[] = [
  quirk(
    'sampler-fast',
    'sFlow and IPFIX take 20% too many samples',
    weighted(() => 1.2),
  ),
  quirk(
    'sampler-slow',
    'sFlow and IPFIX take 20% too few samples',
    weighted(() => 0.8),
  ),
  quirk('sampler-doubles', 'Every sampled frame is sampled twice', (usual): Partial<Parts> => ({
    newPicker(period): Picker {
      const pick = usual.newPicker(period);
      return (packet) => 2 * pick(packet);
    },
  })),
  quirk(
    'sampler-period-wraps',
    'The period is kept in eight bits, so 1 in 1,000 becomes 1 in 232',
    (usual): Partial<Parts> => ({ newPicker: (period) => usual.newPicker(period % 256) }),
  ),
  quirk(
    'sampler-one-rate',
    'Every port and rule is sampled at the first rate that was set',
    (usual): Partial<Parts> => {
      let first: number | undefined;
      return { newPicker: (period) => usual.newPicker((first ??= period)) };
    },
  ),
  quirk('sampler-every-nth', 'Exactly every Nth frame is sampled', skipping(Math.round)),
  quirk(
    'sampler-favours-large',
    'Large frames are sampled three times as often as small ones',
    weighted(({ data }) => (data.length > 500 ? 1.5 : 0.5)),
  ),
  quirk(
    'sampler-favours-port',
    'Port 1 is sampled three times as often as the others',
    weighted(({ inPort }) => (inPort === 1 ? 1.5 : 0.5)),
  ),
  quirk('sflow-no-flow-samples', 'Counter samples arrive, flow samples do not', () => ({
    reportFlowSample: (): undefined => undefined,
  })),
  quirk('sflow-no-input-port', 'Samples name input port 0 or 0x3FFFFFFF', (): Partial<Parts> => ({
    reportFlowSample: (sample) => ({
      ...sample,
      input: { kind: 0, value: sample.sequence % 2 === 0 ? 0 : INTERNAL_INTERFACE },
    }),
  })),
  quirk(
    'sflow-stale-fields',
    "Samples state a period of 400 whatever was set, and have another frame's MAC addresses",
    (): Partial<Parts> => ({
      reportFlowSample: ({ header, ...sample }) => ({
        ...sample,
        period: 400,
        header: header && { ...header, bytes: Buffer.from(header.bytes).fill(2, 0, 12) },
      }),
    }),
  ),
  quirk('sflow-rate-late', 'A new sampling rate takes effect 30 s late', () => ({
    sflowChangeDelayMs: 30_000,
  })),
  quirk(
    'sflow-counts-twice',
    'The sample pool and the counter samples count each frame twice',
    (): Partial<Parts> => ({
      reportFlowSample: (sample) => ({ ...sample, pool: 2 * sample.pool }),
      reportInterfaceCounters: (counters) => ({ ...counters, inUnicast: 2 * counters.inUnicast }),
    }),
  ),
  quirk(
    'ipfix-stale-record',
    'Every record has the length and the observation point of the first',
    (): Partial<Parts> => {
      let first: ReturnType<Parts['reportIpfix']> | undefined;
      return {
        reportIpfix(report): typeof report {
          const { observationPointId, layer2OctetDeltaCount } = (first ??= report);
          return { ...report, observationPointId, layer2OctetDeltaCount };
        },
      };
    },
  ),
  quirk(
    'ipfix-every-rule',
    "One rule's sample action samples the frames of other rules too",
    (usual): Partial<Parts> => {
      let leaked: Step | undefined;
      return {
        countMatch(flow, packet, isPassed): void {
          usual.countMatch(flow, packet, isPassed);
          const own = flow.program.applied.find(({ action }) => action.type === 'sample');
          if (own) leaked = own;
          else leaked?.take(packet);
        },
      };
    },
  ),
];

export const exportVariants: readonly Quirk[] = [
  quirk(
    'sampler-even-skips',
    'The skip between samples is drawn evenly from 1 to twice the period less 1',
    skipping((period) => 1 + Math.floor(Math.random() * (2 * period - 1))),
  ),
];
