// Measures a policer that stands between the first port and the controller.
import { type BandSpec, type Device, Disturbed, drop, ReservedPort } from 'switchproof';
import type { TimedStream } from 'switchproof/kit';
import type { PolicingFixtures } from './family.js';

/** Puts the policer in the frames' way, and takes it out again so that they all come. */
export interface Restraint {
  impose: () => Promise<unknown>;
  lift: () => Promise<unknown>;
}

/** Under any cap of the switch's own, or that would be measured in place of the policer. */
export function packetInLoad(device: Device, seconds: number): TimedStream {
  const pktps = Math.min(1070, 0.85 * device.packetInCap);
  const route = { from: device.ports[0], to: ReservedPort.controller, frame: { bytes: 128 } };
  return { ...route, pktps, seconds };
}

/** Call it before adding anything, since it may measure the switch's cap. */
export async function packetInBand({
  device,
  traits,
  gauge,
}: Pick<PolicingFixtures, 'device' | 'traits' | 'gauge'>): Promise<BandSpec> {
  await traits.packetInCap();
  return gauge.withBurst(drop({ pktps: Math.floor(packetInLoad(device, 1).pktps / 3.57) }), 0.1);
}

export function lostWithoutPolicer({ pktps }: TimedStream): Disturbed {
  return new Disturbed(
    `Without a meter or limiter too, packet-ins are lost at ${pktps} a second. ` +
      "Give the switch's cap in the topology, as deviations.packetInsPerSecond.",
  );
}

export function measurePacketIns(
  fixtures: Pick<PolicingFixtures, 'device' | 'wire' | 'gauge' | 'measure' | 'decide'>,
  band: BandSpec,
  { impose, lift }: Restraint,
): Promise<void> {
  const { device, wire, gauge, measure, decide } = fixtures;
  return decide(async (stretch) => {
    await impose();
    const seconds = Math.min(60, stretch * Math.max(0.6, 8 * gauge.traits.stepSeconds));
    const stream = packetInLoad(device, seconds);
    const trial = await wire.send(stream).finally(lift);
    const hasAny = trial.count({ is: 'delivered' }).value > 0;
    if (!hasAny || gauge.rate(trial, band).high < gauge.heldRate(band)) {
      // Too few packet-ins are the policer's doing only if it met no others, and all come without it.
      if (trial.strays.some(({ port }) => port === ReservedPort.controller))
        throw new Disturbed('Other frames went to the controller too. Quieten the other ports.');
      if ((await wire.send(stream)).lost().value > 0) throw lostWithoutPolicer(stream);
    }
    measure('packet-ins', gauge.rate(trial, band), { expected: band.rate, limit: 'meter.rate' });
  });
}
