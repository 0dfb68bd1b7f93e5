import {
  about,
  type CaseFixtures,
  dscpName,
  EthType,
  exactly,
  IpProto,
  type MatchSpec,
  outputTo,
} from 'switchproof';
import { dscpRates, IPERF_DATA_PORT, required, type Share, Shares } from 'switchproof/kit';
import { measureAstray, measureDelivery, total, unfilled } from './figures.js';
import { PAPER, test } from './split-fixture.js';

type Network = CaseFixtures['network'];
type Route = Network['routes'][number];

const PAPER_LABELS = [0, 8, 10, 12, 14];
/** Which of three ways each part takes: the paper's ports 2, 3, 4, 2 and 4. */
const PAPER_WAYS = [0, 1, 2, 0, 2];
const BELOW_THE_SPLIT = 100;

function paperPorts(ports: readonly number[]): number[] {
  return PAPER_WAYS.flatMap((way) => ports[way % ports.length] ?? []);
}

/** Has the switch behind each part's port count the part's label. Gives the counts since the last call. */
async function countOnBridges(
  network: Network,
  routes: readonly Route[],
  parts: readonly Share[],
  match: MatchSpec,
): Promise<() => Promise<{ part: number; bridge: string; frames: number }[]>> {
  const wanted = parts.flatMap(({ port, dscp }, part) => {
    const route = routes.find((one) => one.port === port);
    const [first] = route ? network.flowsAlong(route, { ...match, ipDscp: dscp }) : [];
    return first ? [{ part, flow: first }] : [];
  });
  const onward = routes
    .flatMap((route) => network.flowsAlong(route))
    .map((flow) => ({ ...flow, priority: BELOW_THE_SPLIT }));
  const flows = await network.addFlows([...onward, ...wanted.map(({ flow }) => flow)]);
  let before: number[] = [];
  return async () => {
    const now = (await network.counters(flows.slice(onward.length))).map(({ frames }) => frames);
    const counts = wanted.map(({ part, flow }, index) => ({
      part,
      bridge: flow.switch,
      frames: required(now[index], 'A counter') - (before[index] ?? 0),
    }));
    before = now;
    return counts;
  };
}

/** The counters move in a disturbed trial too, so they are read whatever becomes of it. */
async function counted<T, C>(trial: Promise<T>, read: () => Promise<C>): Promise<[T, C]> {
  await Promise.allSettled([trial]);
  const counts = await read();
  return [await trial, counts];
}

test(
  'split.path.own',
  about({
    title: 'Each part takes its own path',
    requirement: `Each of five labelled parts leaves by its own port and no other, several parts may share a port, and any switch behind a port counts the same frames (${PAPER}, section 4).`,
  }),
  async ({ installSplit, device, network, measure, decide, note }) => {
    const kbps = PAPER_WAYS.map(() => 1000);
    const ports = paperPorts(device.ports.slice(1));
    const split = await installSplit({ kbps, ports, keepLabels: true });
    const routes = split.to.flatMap(
      (port) => network.routes.find((one) => one.port === port) ?? [],
    );
    const readBridges = await countOnBridges(network, routes, split.shares, {
      ethType: EthType.ipv4,
    });

    await decide(async () => {
      const load = 1.3 * total(kbps);
      const sending = split.send({ kbps: load, seconds: 0.2 + 2 * split.drainSeconds(load) });
      const [{ shares, trial }, bridges] = await counted(sending, readBridges);
      measureDelivery(measure, shares);
      split.shares.forEach(({ port }, part) => {
        const { length } = shares.framesOf(part);
        if (length === 0) throw unfilled(`Part ${part + 1} got no frame`);
        note(`${length} frames of part ${part + 1} came out of port ${port}.`);
      });
      for (const { part, bridge, frames } of bridges) {
        const expected = shares.framesOf(part).length;
        // The other switches are part of the rig, and so is what they lose.
        if (frames < expected)
          throw trial.disturbed(`${bridge} missed ${expected - frames} frames.`);
        measure(`part ${part + 1} as counted by ${bridge}`, exactly(frames, 'frames'), {
          expected,
        });
      }
      if (bridges.length === 0)
        note('No switch is behind these ports, so only captures show the paths.');
    });
  },
);

const PAPER_KBPS = 100_000;
/** iperf3 paces payload, and the meters count frames: 1448 bytes in each 1514. */
const PAYLOAD_SHARE = 1448 / 1514;
/** Fewer frames than a software switch's receive queue holds. */
const WINDOW_BYTES = 128_000;
const TABLES_BY_PRECEDENCE = 7;
const PAPER_SECONDS = 5;
/** A sender that falls further behind than this has not offered the paper's load. */
const LEAST_OFFERED = 0.99;

/** Those that open and close the connection are no longer, and are no part of the transfer. */
const BARE_SEGMENT_BYTES = 128;

/**
 * The paper's figure: each label's mean over the transfer. TCP's pauses can spoil it on a correct
 * switch, so its interval reaches to the steady rate, of those that fit, that is nearest the target.
 */
function measureMeans(
  measure: CaseFixtures['measure'],
  shares: Shares,
  parts: readonly Share[],
): void {
  const full = parts.slice(0, -1).map((_, part) => shares.filledRate(part));
  const steady = [...full, shares.rateLeftBy(full, PAPER_KBPS)];
  parts.forEach(({ kbps: expected, dscp }, part) => {
    const value = shares.meanRate(part);
    const nearest = Math.min(
      steady[part]?.high ?? value,
      Math.max(steady[part]?.low ?? value, expected),
    );
    const mean = {
      value,
      low: Math.min(value, nearest),
      high: Math.max(value, nearest),
      unit: 'kbit/s',
    };
    measure(`mean rate of ${dscpName(dscp)}`, mean, { expected, limit: 'split.tcp-rate' });
  });
}

/** The host that the most ports lead to, and the ways there. Without a network, the second port. */
function destination({ device, network }: Pick<CaseFixtures, 'device' | 'network'>): {
  to: number;
  routes: Route[];
} {
  const [from, second] = device.ports;
  const [best] = network.hosts
    .map(({ name, port }) => ({
      to: port,
      routes: network.routes.filter((route) => route.host === name && route.port !== from),
    }))
    .filter(({ routes }) => routes.length > 0)
    .sort((a, b) => b.routes.length - a.routes.length);
  return best ?? { to: second, routes: [{ port: second, host: '', hops: [] }] };
}

test(
  'split.paper.iperf-tcp',
  about({
    title: "The paper's experiment: 100 Mbit/s of TCP in five parts of 20",
    requirement: `Of iperf3's 100 Mbit/s over TCP, five parts of 20 Mbit/s reach the receiver with DSCP 0, 8, 10, 12 and 14, each by its own path (${PAPER}, section 4).`,
  }),
  async ({ installSplit, dialect, device, network, gauge, wire, measure, decide, plot, note }) => {
    const { to, routes } = destination({ device, network });
    const ports = paperPorts(routes.map(({ port }) => port));
    const kbps = ports.map(() => PAPER_KBPS / ports.length);
    const match = { ethType: EthType.ipv4, ipProto: IpProto.tcp, tcpSrc: IPERF_DATA_PORT };
    // Only the absolute dialect has the paper's form. The other's extra passes are cheaper by table.
    const isByTable = dialect === 'precedence' && device.tables.length >= TABLES_BY_PRECEDENCE;
    const split = await installSplit({
      kbps,
      ports,
      match,
      labels: PAPER_LABELS,
      layout: isByTable ? 'tables' : undefined,
      keepLabels: true,
      burstSeconds: 0.03,
    });
    const { from } = split;
    note(`The parts leave by ports ${ports.join(', ')}.`);
    // iperf3's control connection is not split.
    const actions = ports.slice(0, 1).map(outputTo);
    await device.addFlow({ priority: BELOW_THE_SPLIT, match: { inPort: from }, actions });
    const readBridges = await countOnBridges(network, routes, split.shares, match);

    await decide(async (stretch) => {
      const seconds = Math.min(10, stretch * Math.max(PAPER_SECONDS, 8 * gauge.traits.stepSeconds));
      const payloadKbps = PAPER_KBPS * PAYLOAD_SHARE;
      const sending = wire.iperf({
        from,
        to,
        protocol: 'tcp',
        seconds,
        payloadKbps,
        windowBytes: WINDOW_BYTES,
        answersBypass: true,
      });
      const [{ trial }, bridges] = await counted(sending, readBridges);
      // As in the paper, the parts are told apart at the receiver, by label.
      const atReceiver = split.shares.map((share) => ({ ...share, port: to }));
      const shares = new Shares(
        trial,
        atReceiver,
        gauge.traits,
        trial.frames().filter(({ bytes }) => bytes > BARE_SEGMENT_BYTES),
      );
      // First, since frames that go astray also slow TCP down.
      measureAstray(measure, shares);
      if (shares.meanRate() < LEAST_OFFERED * PAPER_KBPS) {
        const offered = Math.round(shares.meanRate() / 1000);
        throw trial.disturbed(`TCP reached only ${offered} Mbit/s.`);
      }
      measureMeans(measure, shares, atReceiver);
      for (const { part, bridge, frames } of bridges) {
        const min = shares.framesOf(part).length;
        measure(`part ${part + 1} as counted by ${bridge}`, exactly(frames, 'frames'), { min });
      }
      measure('frames that did not reach the receiver', exactly(trial.lost().value, 'frames'));
      plot('Each DSCP at the receiver', dscpRates(trial.frames()));
    });
  },
);
