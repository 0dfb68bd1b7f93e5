// Cases run in a worker, and drivers in the owner. This lets the one set up sampling through the other.
import type { RunningDevice } from '../drivers/device.js';
import type { IfIndexes, IpfixExport, SflowAgent, SflowSettings } from '../drivers/sampling.js';
import { messageOf, RigError } from '../system/errors.js';
import { agentSetByHand } from '../testbed/sampling-settings.js';
import type { Topology } from '../testbed/topology.js';

export interface SamplingOffer {
  /** How long one trial of a sampling rate may send. */
  trialSeconds: number;
  isVirtual: boolean;
  sflow?: Pick<SflowAgent, 'collector' | 'ranges' | 'agentAddress'> & {
    maxSamplesPerSecond: number;
    /** It was set up by hand and is not named, so whoever sends to the collector is taken for it. */
    mayBeStranger: boolean;
  };
  ipfix?: Pick<IpfixExport, 'collector'>;
}

export interface SamplingCalls {
  ifIndexes(of: 'sflow' | 'ipfix'): Promise<IfIndexes>;
  startSflow(settings: SflowSettings): Promise<void>;
  startIpfix(collectorSetId: number): Promise<void>;
  stopSampling(): Promise<void>;
}

/** A lab can wait for an answer. A virtual testbed runs with every change to the code. */
const TRIAL_SECONDS = { virtual: 2, physical: 30 };
/** Unless it is known. Hardware guards its processor, often by dropping samples without a word. */
const SAMPLES_PER_SECOND = { virtual: 5000, physical: 200 };

async function throughDriver<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new RigError(`The driver could not set up sampling: ${messageOf(error)}`);
  }
}

export function samplingOf(
  topology: Pick<Topology, 'sflow' | 'samplingSeconds'> & { driver: { isVirtual: boolean } },
  capability: RunningDevice['sampling'] = {},
): { offer: SamplingOffer; calls: SamplingCalls; stop: () => Promise<void> } {
  const sflow = topology.sflow ? agentSetByHand(topology.sflow) : capability.sflow;
  const { ipfix } = capability;
  const { isVirtual } = topology.driver;
  const kind = isVirtual ? 'virtual' : 'physical';
  const offer: SamplingOffer = {
    trialSeconds: topology.samplingSeconds ?? TRIAL_SECONDS[kind],
    isVirtual,
    sflow: sflow && {
      collector: sflow.collector,
      ranges: sflow.ranges,
      maxSamplesPerSecond: sflow.maxSamplesPerSecond ?? SAMPLES_PER_SECOND[kind],
      agentAddress: sflow.agentAddress,
      mayBeStranger: topology.sflow !== undefined && sflow.agentAddress === undefined,
    },
    ipfix: ipfix && { collector: ipfix.collector },
  };
  const running = new Set<SflowAgent | IpfixExport | undefined>();
  const stop = async (): Promise<void> => {
    for (const source of running) {
      await source?.stop();
      running.delete(source);
    }
  };
  const calls: SamplingCalls = {
    ifIndexes: (of) => throughDriver(() => ({ sflow, ipfix })[of]?.ifIndexes?.() ?? []),
    startSflow(settings): Promise<void> {
      // Noted first, since a start that fails may have got half way.
      running.add(sflow);
      return throughDriver(() => sflow?.start(settings));
    },
    startIpfix(collectorSetId): Promise<void> {
      running.add(ipfix);
      return throughDriver(() => ipfix?.start(collectorSetId));
    },
    stopSampling: () => throughDriver(stop),
  };
  return { offer, calls, stop };
}
