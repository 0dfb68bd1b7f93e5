// Cases run in a worker, and drivers in the owner. This lets the one set up sampling through the other.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import type { RunningDevice } from '../drivers/driver.js';
import { type DeviceSettings, isVirtual } from '../drivers/registry.js';
import type { IfIndexes, IpfixExport, SflowAgent, SflowSettings } from '../drivers/sampling.js';
import { sendRequest, serveRequests } from '../system/calls.js';
import { messageOf, RigError } from '../system/errors.js';
import { agentSetByHand, type SflowByHand } from '../testbed/sampling-settings.js';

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

type Request =
  | { type: 'offer' | 'stop' }
  | { type: 'ifIndexes'; of: 'sflow' | 'ipfix' }
  | { type: 'startSflow'; settings: SflowSettings }
  | { type: 'startIpfix'; collectorSetId: number };

/** A lab can wait for an answer. A virtual testbed runs with every change to the code. */
const TRIAL_SECONDS = { virtual: 2, physical: 30 };
/** Unless it is known. Hardware guards its processor, often by dropping samples without a word. */
const SAMPLES_PER_SECOND = { virtual: 5000, physical: 200 };

const requestPath = (runtimeDir: string): string => join(runtimeDir, 'sampling.sock');
/** A worker stays connected here for as long as it lives. */
const presencePath = (runtimeDir: string): string => join(runtimeDir, 'sampling-presence.sock');

/** Gives the function that stops what still runs, and ends the service. */
export async function startSamplingService(
  topology: { device: DeviceSettings; sflow?: SflowByHand; samplingSeconds?: number },
  device: Pick<RunningDevice, 'sflow'> & { ipfix?: IpfixExport },
  runtimeDir: string,
): Promise<() => Promise<void>> {
  const sflow = topology.sflow ? agentSetByHand(topology.sflow) : device.sflow;
  const { ipfix } = device;
  const kind = isVirtual(topology.device) ? 'virtual' : 'physical';
  const offer: SamplingOffer = {
    trialSeconds: topology.samplingSeconds ?? TRIAL_SECONDS[kind],
    isVirtual: kind === 'virtual',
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
  const serve = async (request: Request): Promise<unknown> => {
    switch (request.type) {
      case 'offer':
        return offer;
      case 'ifIndexes':
        return (await { sflow, ipfix }[request.of]?.ifIndexes?.()) ?? [];
      case 'startSflow':
        // Noted first, since a start that fails may have got half way.
        running.add(sflow);
        return sflow?.start(request.settings);
      case 'startIpfix':
        running.add(ipfix);
        return ipfix?.start(request.collectorSetId);
      case 'stop':
        for (const source of running) {
          await source?.stop();
          running.delete(source);
        }
        return undefined;
    }
  };
  const requests = await serveRequests(requestPath(runtimeDir), serve);
  // Through the socket, so that it waits its turn behind a start that is under way.
  const stop = (): Promise<void> => sendRequest(requestPath(runtimeDir), { type: 'stop' });
  const presence = createServer((socket) => {
    socket.on('error', () => socket.destroy()).resume();
    // What cannot be stopped now is tried again, and reported, at the end.
    socket.on('close', () => void stop().catch(() => undefined));
  });
  await once(presence.listen(presencePath(runtimeDir)), 'listening');
  return async (): Promise<void> => {
    presence.close();
    try {
      await stop();
    } catch (error) {
      throw new RigError(`Sampling could not be stopped: ${messageOf(error)}`);
    } finally {
      requests.close();
    }
  };
}

export class SamplingClient {
  private constructor(private readonly runtimeDir: string) {}

  /** Whatever it starts is stopped when this process ends, however that comes about. */
  static async connect(runtimeDir: string): Promise<SamplingClient> {
    const socket = connect(presencePath(runtimeDir));
    await once(socket, 'connect');
    socket.on('error', () => socket.destroy()).unref();
    return new SamplingClient(runtimeDir);
  }

  offer(): Promise<SamplingOffer> {
    return this.ask({ type: 'offer' });
  }

  ifIndexes(of: 'sflow' | 'ipfix'): Promise<IfIndexes> {
    return this.ask({ type: 'ifIndexes', of });
  }

  startSflow(settings: SflowSettings): Promise<void> {
    return this.ask({ type: 'startSflow', settings });
  }

  startIpfix(collectorSetId: number): Promise<void> {
    return this.ask({ type: 'startIpfix', collectorSetId });
  }

  stop(): Promise<void> {
    return this.ask({ type: 'stop' });
  }

  private async ask<Answer>(request: Request): Promise<Answer> {
    try {
      return await sendRequest<Answer>(requestPath(this.runtimeDir), request);
    } catch (error) {
      throw new RigError(`The driver could not set up sampling: ${messageOf(error)}`);
    }
  }
}
