// Whether the testbed can be trusted. If one of these does not pass, the run stops.
import { about, Disturbed, exactly, Inconclusive, outputTo, test, type Wire } from 'switchproof';
import { isLinkLocalControl } from 'switchproof/kit';

const SOURCE = "switchproof's own condition for a sound testbed";
/** Spanning tree or a slow first flow may hold a port back for a moment. */
const FIRST_FRAME_TIMEOUT_MS = 2500;
const HUSH =
  "Turn IPv6 off on the switch's own ports, and keep other machines out of its bridge or VLAN";

test(
  'rig.ports',
  about({
    title: 'Every port carries frames to where the topology says',
    requirement: `A frame that enters one port and is sent to the next leaves by that port's cable, and by no other (${SOURCE}).`,
    tags: ['@smoke'],
  }),
  async ({ device, wire, check }) => {
    const hops = device.ports.map((from, index) => ({
      from,
      to: device.ports[index + 1] ?? device.ports[0],
      // An address for each hop, or two swapped cables would look like two right ones.
      ethDst: `02:53:50:00:02:${index.toString(16).padStart(2, '0')}`,
    }));
    for (const { from, to, ethDst } of device.hasOpenFlow ? hops : [])
      await device.addFlow({ match: { inPort: from, ethDst }, actions: [outputTo(to)] });

    const ways = await Promise.all(
      hops.map(({ from, ethDst }) =>
        wire.findWayOut(from, { bytes: 1514, ethDst }, FIRST_FRAME_TIMEOUT_MS),
      ),
    );

    hops.forEach(({ from, to }, index) => {
      const ports = [...new Set(ways[index]?.map(({ port }) => port))];
      const where =
        ports.length > 0 ? `by the cable listed for port ${ports.join(' and ')}` : 'nowhere';
      // Without flows, a bridge floods a frame for an address that it has not learnt.
      const isRight = ports.includes(to) && (ports.length === 1 || !device.hasOpenFlow);
      const advice = isRight
        ? ''
        : ". Check the cables, the topology's ports, and any other flows on the switch";
      check(
        `a frame sent from port ${from} to port ${to} comes out there`,
        isRight,
        `it came out ${where}${advice}`,
      );
    });
  },
);

test(
  'rig.quiet',
  about({
    title: 'The ports are quiet',
    requirement: `No port sends frames of its own, other than a bridge's link-local protocols, and no frame is doubled (${SOURCE}).`,
    tags: ['@smoke'],
  }),
  async ({ device, wire, measure, decide, check }) => {
    const [from, ...others] = device.ports;
    await decide(async () => {
      // No flow matches this stream, so the rig's own flows must drop it.
      const trial = await wire.send({ from, to: others, pktps: 100, seconds: 0.3 });

      const sourceOf = (data: Buffer): string =>
        data.toString('hex', 6, 12).replace(/(..)(?!$)/g, '$1:');
      const foreign = trial.strays.filter(
        ({ data }) => !isLinkLocalControl(data) && !wire.hostMacs.includes(sourceOf(data)),
      );
      const senders = new Set(foreign.map(({ port, data }) => `${sourceOf(data)} on port ${port}`));
      const doubled = trial.witnesses.filter(({ arrivals }) => {
        const lawful = device.hasOpenFlow ? 1 : new Set(arrivals.map(({ port }) => port)).size;
        return arrivals.length > lawful;
      });
      measure('frames from other senders', exactly(foreign.length, 'frames'), { expected: 0 });
      if (senders.size > 0)
        check('no other sender is heard', false, `${[...senders].slice(0, 8).join(', ')}. ${HUSH}`);
      if (device.hasOpenFlow)
        measure('frames forwarded without a flow', trial.count({ is: 'delivered' }), {
          expected: 0,
        });
      measure('doubled frames', exactly(doubled.length, 'frames'), { expected: 0 });
    });
  },
);

/** Frames a second. The search starts at the most that a shipped case asks for. */
const LADDER = {
  above: [30_000, 42_000],
  start: 22_000,
  below: [17_000, 13_000, 10_000, 7000, 4000, 2000, 1000],
};
/** One stall of a busy host must not cost the run its fast cases. */
const TRIES_A_RUNG = 3;

async function highestLossless(
  wire: Wire,
  from: number,
  to: number,
  bytes: number,
): Promise<number> {
  const carries = async (pktps: number, tries: number): Promise<boolean> => {
    try {
      const trial = await wire.send({ from, to, pktps, seconds: 0.1, frame: { bytes } });
      const lost = trial.lost().value;
      if (lost === 0) return true;
      // Heavy loss is a slow link, and no stall.
      if (lost > trial.frames().length / 4) return false;
    } catch (error) {
      if (!(error instanceof Disturbed)) throw error;
    }
    return tries > 1 && carries(pktps, tries - 1);
  };
  let highest = 0;
  for (const pktps of [LADDER.start, ...LADDER.below]) {
    if (highest === 0 && (await carries(pktps, TRIES_A_RUNG))) highest = pktps;
  }
  for (const pktps of highest === LADDER.start ? LADDER.above : []) {
    if (!(await carries(pktps, 1))) break;
    highest = pktps;
  }
  return highest;
}

test(
  'rig.capacity',
  about({
    title: 'The highest load that passes without loss',
    requirement: `The rig and the switch forward at least 1,000 full-size frames a second without loss. No later case offers more than is found here (${SOURCE}).`,
    tags: ['@smoke'],
  }),
  async ({ device, wire, measure }) => {
    const [from, to] = device.ports;
    if (device.hasOpenFlow)
      await device.addFlow({ match: { inPort: from }, actions: [outputTo(to)] });

    const large = await highestLossless(wire, from, to, 1514);
    if (large === 0)
      throw new Inconclusive(
        'Even 1,000 frames a second did not pass without loss. Check the cables, and free the processor.',
      );
    // On a slow link, small frames reach a higher frame rate.
    const small = large < LADDER.start ? await highestLossless(wire, from, to, 64) : large;

    wire.capacity = { pktps: Math.max(small, large), kbps: (large * 1514) / 125 };
    measure('lossless rate of full-size frames', exactly(large, 'frames/s'), { min: 1000 });
  },
);
