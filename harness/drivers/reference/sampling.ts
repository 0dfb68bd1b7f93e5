// sFlow and IPFIX on the reference switch, through its management socket.
import { IPFIX_PORT } from '../../packet/ipfix/elements.js';
import { SFLOW_PORT } from '../../packet/sflow/datagram.js';
import { SwitchManagement } from '../../switch/management/client.js';
import { AGENT_RANGES } from '../../switch/sampling/sflow-agent.js';
import type { IfIndexes, IpfixExport, SflowAgent } from '../sampling.js';

/** The loopback of the testbed's own network namespace. */
const collectors = {
  sflow: { host: '127.0.0.1', port: SFLOW_PORT },
  ipfix: { host: '127.0.0.1', port: IPFIX_PORT },
};

export function referenceSampling(
  management: SwitchManagement,
  cables: readonly { port: number }[],
): { sflow: SflowAgent; ipfix: IpfixExport } {
  const ifIndexes = (): Promise<IfIndexes> =>
    Promise.resolve(cables.map(({ port }) => [port, port]));
  let setId = 0;
  return {
    sflow: {
      collector: collectors.sflow,
      ranges: AGENT_RANGES,
      ifIndexes,
      start: (settings) =>
        management.call('setSflow', { ...settings, collector: collectors.sflow }),
      stop: () => management.call('setSflow'),
    },
    ipfix: {
      collector: collectors.ipfix,
      ifIndexes,
      start(collectorSetId): Promise<void> {
        setId = collectorSetId;
        return management.call('setIpfix', { collectorSetId: setId, collector: collectors.ipfix });
      },
      stop: () => management.call('setIpfix', { collectorSetId: setId }),
    },
  };
}
