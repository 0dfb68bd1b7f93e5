// The shipped cases that measure a meter, collected instead of being handed to Playwright.
import { vi } from 'vitest';
import { drop, outputTo, remark } from '../../../harness/openflow/rules.js';
import type { CaseFixtures } from '../../../harness/fixtures/test.js';
import { isRemarked } from './simulated-switch.js';

export type CaseBody = (fixtures: CaseFixtures) => Promise<void>;

const collected = vi.hoisted(() => new Map<string, CaseBody>());

vi.mock('switchproof', async () => ({
  ...(await import('../../../harness/index.js')),
  test: (id: string, _: unknown, body: CaseBody) => collected.set(id, body),
}));
vi.mock('switchproof/kit', () => import('../../../harness/kit.js'));

await import('../../../suites/meter/1-rate.spec.js');
await import('../../../suites/meter/2-burst.spec.js');
await import('../../../suites/meter/3-modify.spec.js');
await import('../../../suites/meter/4-sharing.spec.js');

collected.set('remark.unmarked', async ({ device, wire, gauge, measure, decide }) => {
  const [from, to] = device.ports;
  const band = gauge.withBurst(remark({ kbps: 5000, precLevel: 1 }));
  const meter = await device.addMeter({ bands: [band] });
  await device.addFlow({ meter, actions: [outputTo(to)] });
  await decide(async (stretch) => {
    const trial = await wire.send(gauge.overload(band, { from, to }, stretch));
    const rate = gauge.rate(trial, band, {
      conforms: ({ arrivals }) => !isRemarked(arrivals[0].data),
    });
    measure('unmarked', rate, { expected: band.rate, limit: 'meter.rate' });
  });
});

collected.set('remark.under-drop', async ({ device, wire, gauge, measure, decide }) => {
  const [from, to] = device.ports;
  const low = gauge.withBurst(remark({ kbps: 2000, precLevel: 1 }));
  const high = gauge.withBurst(drop({ kbps: 5000 }));
  const meter = await device.addMeter({ bands: [low, high] });
  await device.addFlow({ meter, actions: [outputTo(to)] });
  await decide(async (stretch) => {
    const trial = await wire.send(gauge.overload(high, { from, to }, stretch));
    measure('delivered', gauge.rate(trial, high), { expected: high.rate, limit: 'meter.rate' });
  });
});

export const suiteCases: ReadonlyMap<string, CaseBody> = collected;
