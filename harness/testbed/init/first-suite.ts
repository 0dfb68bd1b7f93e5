// A first suite of the user's own. The text is both TypeScript and JavaScript.
import { InputError } from '../../system/errors.js';
import { writeNewFile } from './new-file.js';

const TEXT = `// Cases of your own. A case's title is its id: lower case and dotted.
// None cleans up after itself, and the verdict comes from what check and measure record.
import { about, drop, outputTo, test } from 'switchproof';

test(
  'lab.acl.telnet',
  about({
    title: 'A flow keeps Telnet out',
    requirement: 'TCP port 23 is dropped, and port 22 is forwarded (our security policy).',
  }),
  async ({ device, wire, check }) => {
    const [from, to] = device.ports;
    await device.addFlow({ priority: 10, match: { inPort: from }, actions: [outputTo(to)] });
    // A flow without actions drops.
    await device.addFlow({
      priority: 20,
      match: { inPort: from, ethType: 0x0800, ipProto: 6, tcpDst: 23 },
    });

    // Each probe is one frame, and tells where it came out.
    const ssh = await wire.probe(from, { protocol: 'tcp', destinationPort: 22 });
    const telnet = await wire.probe(from, { protocol: 'tcp', destinationPort: 23 });

    check('SSH is forwarded', ssh.length === 1 && ssh[0]?.port === to);
    check('Telnet is dropped', telnet.length === 0);
  },
);

test(
  'lab.uplink.rate',
  about({ title: 'The uplink meter', requirement: 'It passes 5 Mbit/s (our service order).' }),
  async ({ device, wire, gauge, measure, decide }) => {
    const [from, to] = device.ports;
    const band = gauge.withBurst(drop({ kbps: 5000 }));
    const meter = await device.addMeter({ bands: [band] });
    await device.addFlow({ match: { inPort: from }, meter, actions: [outputTo(to)] });

    // A disturbed trial is repeated, and an undecided one is stretched.
    await decide(async (stretch) => {
      const trial = await wire.send(gauge.overload(band, { from, to }, stretch));
      // The limit is the profile's tolerance for a meter's rate.
      measure('rate', gauge.rate(trial, band), { expected: 5000, limit: 'meter.rate' });
    });
  },
);
`;

export const isScript = (path: string): boolean => /\.[cm]?[jt]s$/.test(path);

export function writeFirstSuite(path: string): void {
  if (!isScript(path))
    throw new InputError(`${path} cannot hold cases. Name a file such as lab.spec.ts.`);
  writeNewFile(path, TEXT);
}
