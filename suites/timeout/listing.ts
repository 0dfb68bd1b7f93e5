import { exactly, flowStatsQuery, type LaneCase, type LaneFixtures } from 'switchproof';
import { WatchedFlows } from './watched-flows.js';

/** Their entries fill more than the 64 kB of one message. */
const FLOWS = 800;
const SECONDS = 600;

async function listMany(fixtures: LaneFixtures): Promise<void> {
  const { device, lane, measure, note } = fixtures;
  const count = Math.min(FLOWS, (lane.table?.room ?? Infinity) - 1);
  if (count < FLOWS) note(`The table has room for only ${count} flows, which may fit one message.`);
  const settings = Array.from({ length: count }, () => ({ hardTimeoutSeconds: SECONDS }));
  const watched = await WatchedFlows.prepare(fixtures, settings);
  await watched.send();
  const query = flowStatsQuery({ tableId: watched.first.table });
  const { entries } = await device.ask('a request for flow statistics', query);
  const cookies = new Set(watched.flows.map(({ cookie }) => cookie));
  const listed = entries.filter(
    ({ cookie, hardTimeout }) => cookies.has(cookie) && hardTimeout === SECONDS,
  );
  measure('flows listed with their timeout', exactly(listed.length, 'flows'), { expected: count });
}

export const listingCase: LaneCase = {
  id: 'timeout.listed.many',
  title: 'Hundreds of flows are listed with their timeouts',
  requirement:
    'Flow statistics give every flow with its timeouts, in several messages where one cannot hold them (OpenFlow Switch Specification 1.3, "Multipart Messages").',
  run: listMany,
};
