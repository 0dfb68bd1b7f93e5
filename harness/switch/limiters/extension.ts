// The limiter table as a vendor's extension of OpenFlow 1.0.
import { ReservedLimiter } from '../../openflow/limiters/structures.js';
import type { Extension, VendorBody } from '../control/extension.js';
import type { Step } from '../frames/packet.js';
import { type LimiterHost, LimiterTable } from './limiter-table.js';

export function limiterExtension(datapath: LimiterHost): Extension {
  const { limiterFraming: framing, limiterCapabilities } = datapath.parts;
  const table = new LimiterTable(datapath);
  const vendor = { type: 'experimenter', experimenter: framing.numbers.limiterVendorId } as const;
  return {
    vendorId: vendor.experimenter,
    message(body): VendorBody[] | undefined {
      const request = framing.readMod({ ...vendor, ...body });
      if (request) table.change(request);
      return request && [];
    },
    stats(body): VendorBody[] | undefined {
      const query = framing.readQuery({ ...vendor, ...body });
      if (query?.type === 'stats') return [framing.statsReply(table.statistics(query.limiterId))];
      return query && [framing.capabilitiesReply([...limiterCapabilities])];
    },
    action(data): Step['take'] | undefined {
      const limiterId = framing.readAction({ ...vendor, data });
      if (limiterId === undefined) return undefined;
      table.requireUsable(limiterId);
      return (packet) => (table.admits(limiterId, packet) ? undefined : 'drop');
    },
    admitsMiss: (packet) => table.admits(ReservedLimiter.defaultRule, packet),
  };
}
