import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startDevice } from '../../dist/harness/drivers/start.js';
import { loadTopology } from '../../dist/harness/testbed/topology.js';
import { scratchFile } from '../support/command.js';

async function idOf(written: string) {
  const text = `name: a
device:
  driver: openflow
  listen: 6653
  datapathId: ${written}
ports: [{ port: 1, interface: a }, { port: 2, interface: b }]`;
  const { driver } = await loadTopology(scratchFile('lab.yaml', text));
  return (await startDevice(driver, { ports: [] })).openflow.datapathId;
}

test('a datapath id is the same however it is written, past 2^53 too', async () => {
  const likeNumbers = fc.constantFrom(0x10n, 0x1e10n, 0x9007199254740993n);
  await fc.assert(
    fc.asyncProperty(fc.oneof(likeNumbers, fc.bigInt(0n, 2n ** 64n - 1n)), async (id) => {
      const digits = id.toString(16).padStart(16, '0');
      const pairs = digits.replace(/(..)(?!$)/g, '$1:');
      for (const form of [digits, `'${digits}'`, `0X${id.toString(16).toUpperCase()}`, pairs])
        expect(await idOf(form)).toBe(id);
    }),
    { numRuns: 20 },
  );
  await expect(idOf('18446744073709551615')).rejects.toThrow(/lab.yaml:5: .*16 hexadecimal/);
});
