// No witness crosses a loop cable, so what a bad one loses would be charged to the switch.
import { type CaseFixtures, Inconclusive, numberedFlow, outputTo } from 'switchproof';

/** Spanning tree or a slow first flow may hold a port back for a moment. */
const FIRST_FRAME_TIMEOUT_MS = 2500;
const { match, frame } = numberedFlow(0);

/** A cable that is pulled later ends the run, so one look is enough. */
let areSound = false;

export async function requireSoundLoops({
  device,
  network,
  wire,
}: Pick<CaseFixtures, 'device' | 'network' | 'wire'>): Promise<void> {
  if (areSound) return;
  const [from, to] = device.ports;
  for (const { out, back } of network.loops) {
    const flows = [
      await device.addFlow({ match: { inPort: from, ...match }, actions: [outputTo(out)] }),
      await device.addFlow({ match: { inPort: back, ...match }, actions: [outputTo(to)] }),
    ];
    const ways = await wire.findWayOut(from, { ...frame, bytes: 1514 }, FIRST_FRAME_TIMEOUT_MS);
    for (const flow of flows) await device.deleteFlow(flow);
    if (ways.length === 0)
      throw new Inconclusive(
        `A frame that left by port ${out} did not come back by port ${back}. Check that cable, and the topology's loops.`,
      );
  }
  areSound = true;
}
