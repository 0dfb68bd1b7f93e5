import { about, flowMessage, type FrameSpec, outputTo, measureNoLoss, test } from 'switchproof';
import { type Damage, unlessFullOrDenied } from 'switchproof/kit';
import { AF11, requireRemarking, flooding, REMARK_BAND, remarkPath } from './remarked-path.js';

const ipCases: { name: string; words: string; kind: FrameSpec }[] = [
  { name: 'ipv4-udp', words: 'UDP over IPv4', kind: {} },
  { name: 'ipv4-tcp', words: 'TCP over IPv4', kind: { protocol: 'tcp', bytes: 1514 } },
  { name: 'ipv6', words: 'UDP over IPv6', kind: { ipVersion: 6 } },
  {
    name: 'ipv6-tcp',
    words: 'TCP over IPv6',
    kind: { ipVersion: 6, protocol: 'tcp', bytes: 1514 },
  },
];

for (const { name, words, kind } of ipCases) {
  test(
    `dscp.intact.${name}`,
    about({
      title: `A remark changes nothing but the DSCP of ${words}`,
      requirement: `A remark band changes only the DSCP. The ECN bits and every other byte stay, and an IPv4 header's checksum is right (${REMARK_BAND}; RFC 2474; RFC 3168).`,
    }),
    async ({ device, wire, measure, decide }) => {
      const { slowBand, flood } = await flooding(device, wire);
      const { from, to } = await remarkPath(device, { bands: [slowBand(1)] }, kind);

      await decide(async () => {
        const trial = await flood(
          { from, to },
          [0, 1, 2, 3].map((ecn) => ({ ...kind, dscp: AF11, ecn })),
        );

        trial.requireLossless();
        const expectNone = (what: string, damage: Damage): void =>
          measure(`frames with ${what}`, trial.count({ is: 'damaged', damage }), { expected: 0 });
        expectNone('changed ECN bits', 'ecn');
        if (kind.ipVersion !== 6) expectNone('a bad IPv4 checksum', 'checksum');
        expectNone('other bytes changed', 'rest');
        requireRemarking(trial, kind);
      });
    },
  );
}

const otherCases: { name: string; words: string; kind: FrameSpec }[] = [
  { name: 'arp', words: 'ARP frames', kind: { protocol: 'arp' } },
  { name: 'other', words: 'Frames of an unknown type', kind: { protocol: 'raw' } },
];

for (const { name, words, kind } of otherCases) {
  test(
    `dscp.non-ip.${name}`,
    about({
      title: `${words} pass a remark band unharmed`,
      requirement: `A remark band acts on the DSCP of an IP header. It neither changes nor drops a frame that has none (${REMARK_BAND}).`,
    }),
    async ({ device, wire, measure, decide }) => {
      const { slowBand, flood } = await flooding(device, wire);
      const [from, to] = device.ports;
      const meter = await device.addMeter({ bands: [slowBand(1)] });
      const flow = device.prepareFlow({ match: { inPort: from }, meter, actions: [outputTo(to)] });
      const error = unlessFullOrDenied(await device.attempt(flowMessage(flow)));
      if (error !== undefined)
        device.unsupported(
          `The switch answered a remark meter on a flow that does not name IP with ${error}.`,
        );

      await decide(async (stretch) => {
        const trial = await flood({ from, to }, [kind], stretch);
        measure('frames changed', trial.count({ is: 'damaged', damage: 'rest' }), { expected: 0 });
        measureNoLoss(measure, trial);
      });
      await decide(async () => requireRemarking(await flood({ from, to }, [{ dscp: AF11 }])));
    },
  );
}
