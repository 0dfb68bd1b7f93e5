import { about, drop, EthType, exactly, IpProto, outputTo, test } from 'switchproof';
import { FrameTemplate, IPERF_DATA_PORT, loadRecordedFrames, locateHeaders } from 'switchproof/kit';
import { METER_BANDS, police, SUITE } from './policed-path.js';

const ON_FRAME_BYTES = 'The rate is that of whole frames in the capture, not of payload';

for (const protocol of ['udp', 'tcp'] as const) {
  test(
    `${SUITE}.rate.iperf-${protocol}`,
    about({
      title: `iperf3 over ${protocol.toUpperCase()} through 10,000 kbit/s`,
      requirement: `A drop band holds a real ${protocol.toUpperCase()} sender to its rate. ${ON_FRAME_BYTES} (${METER_BANDS}).`,
    }),
    async ({ device, wire, gauge, measure, decide }) => {
      // TCP backs off after a loss, and a small bucket would overflow meanwhile.
      const band = gauge.withBurst(drop({ kbps: 10_000 }), protocol === 'tcp' ? 0.2 : undefined);
      const data = {
        ethType: 0x0800,
        ipProto: IpProto[protocol],
        // iperf3's control connection is TCP too. Not every table can match UDP's ports.
        tcpSrc: protocol === 'tcp' ? IPERF_DATA_PORT : undefined,
      };
      const { from, to } = (await police(device, band, data)).route;
      // iperf3's control connection, and the way back, are not metered.
      await device.addFlow({ priority: 100, match: { inPort: from }, actions: [outputTo(to)] });
      await device.addFlow({ priority: 100, match: { inPort: to }, actions: [outputTo(from)] });

      await decide(async (stretch) => {
        // iperf3 gives up if its first datagram is dropped.
        await gauge.letFill({ ...band, burst: 20 });
        const seconds = Math.min(
          20,
          Math.ceil(Math.max(0.5, 8 * gauge.traits.stepSeconds) * stretch),
        );
        const offered = Math.min(protocol === 'udp' ? 21_300 : 42_600, 0.9 * wire.capacity.kbps);
        const { trial, payloadKbps } = await wire.iperf({
          from,
          to,
          protocol,
          seconds,
          payloadKbps: offered,
        });
        measure('rate', gauge.rate(trial, band), { expected: band.rate, limit: 'meter.rate' });
        measure("iperf3's own figure for its payload", exactly(payloadKbps, 'kbit/s'));
      });
    },
  );
}

/** Stands in for a user's capture: many flows, protocols and sizes, the same for the same seed. */
function assortedFrames(seed: number): Buffer[] {
  let state = seed >>> 0;
  const below = (bound: number): number => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  return Array.from({ length: 1000 }, (_, sequence) =>
    new FrameTemplate({
      protocol: below(3) === 0 ? 'udp' : 'tcp',
      ipVersion: below(4) === 0 ? 6 : 4,
      bytes: [90 + below(30), 90 + below(1425), 1514][below(3)],
      sourcePort: 49_152 + below(50),
    }).stamp({ nonce: seed, stream: 0, sequence }),
  );
}

test(
  `${SUITE}.rate.replay`,
  about({
    title: 'A replayed capture through 5,000 kbit/s',
    requirement: `A drop band holds recorded traffic of many flows and sizes to its rate. ${ON_FRAME_BYTES} (${METER_BANDS}).`,
  }),
  async ({ device, wire, gauge, measure, decide, note, run }) => {
    const capture =
      run.replayPath === undefined ? undefined : await loadRecordedFrames(run.replayPath);
    const all = capture?.frames ?? assortedFrames(run.seed);
    const isIpv4 = (frame: Buffer): boolean => locateHeaders(frame)?.ethType === EthType.ipv4;
    const recorded =
      device.tableLimits.portAlone !== undefined && all.some(isIpv4) ? all.filter(isIpv4) : all;
    if (recorded.length < all.length)
      note(
        `${all.length - recorded.length} frames that are not IPv4 were left out, since no one flow of this table takes every type.`,
      );
    note(
      capture
        ? `The frames are ${recorded.length} of the given capture, evenly paced; ${capture.skipped} that no port forwards were left out.`
        : "The frames are generated from the run's seed. To replay your own, use --replay.",
    );
    const band = gauge.withBurst(drop({ kbps: 5000 }), 0.1);
    const { route } = await police(device, band);

    await decide(async (stretch) => {
      const trial = await wire.send(gauge.overload(band, { ...route, recorded }, stretch, 3.13));
      measure('rate', gauge.rate(trial, band), { expected: band.rate, limit: 'meter.rate' });
    });
  },
);
