// Every reader of text that has no property tests beside its own.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { manifestText, parseManifest } from '../../dist/harness/certify/manifest.js';
import { readSigners } from '../../dist/harness/certify/signature.js';
import { parseIdentity } from '../../dist/harness/drivers/pica8/identity.js';
import { CommandError, splitWords } from '../../dist/harness/drivers/pica8/stand-in/words.js';
import {
  parsePuntConfig,
  PuntConfigError,
} from '../../dist/harness/pipelines/punt/opendaylight-config.js';
import { readResult } from '../../dist/harness/report/result-folder.js';
import { readPlan } from '../../dist/harness/runner/plans/plan-file.js';
import { patternCases } from '../../dist/harness/ryu/pattern-files.js';
import { InputError } from '../../dist/harness/system/errors.js';
import { readYamlFile } from '../../dist/harness/system/yaml-file.js';
import { readFaucetPorts, readOftestPorts } from '../../dist/harness/testbed/init/port-maps.js';
import { knownIssuesSchema } from '../../dist/harness/testbed/known-issues.js';
import { loadTopology } from '../../dist/harness/testbed/topology.js';
import { loadProfile } from '../../dist/harness/verdicts/profile.js';
import { sampleCase, sampleResult } from '../report/sample-results.js';
import { projectRoot, scratchFile } from '../support/command.js';
import { garbled } from '../support/garbled.js';
import fc from 'fast-check';
import * as addresses from '../../dist/harness/packet/addresses.js';

const shipped = (path: string) =>
  readFileSync(join(projectRoot, path), 'utf8').replace(/^#.*\n/gm, '');

/** The sample is read, and each garbled form is read or refused with an error of that type. */
async function holdsUp(sample: string, read: (text: string) => unknown, type?: unknown) {
  expect(await read(sample)).toBeDefined();
  await fc.assert(
    fc.asyncProperty(garbled(sample), async (text) => {
      try {
        await read(text);
      } catch (error) {
        if (type === undefined) throw error;
        expect(error).toBeInstanceOf(type);
      }
    }),
    { numRuns: Number(process.env.GARBLED_RUNS ?? 200) },
  );
}

test.for([
  ['split.yaml', shipped('topologies/split.yaml'), loadTopology],
  ['procurve.yaml', shipped('topologies/procurve-emulated.yaml'), loadTopology],
  ['pica8.yaml', shipped('topologies/pica8-emulated.yaml'), loadTopology],
  [
    'plan.yaml',
    'variables: { A: 2 }\nsetup: [{ run: ls, timeoutSeconds: 6 }]\nsteps:\n  - tag: smoke\n  - { tap: ls, name: a }\n',
    readPlan,
  ],
  ['plan.txt', '@smoke # first\nmeter.burst.*\ntap: ./check.sh\n', readPlan],
  [
    'profile.yaml',
    'name: own\nextends: metering\nlimits:\n  meter.rate: { percent: 1, reason: Ours. }\nrequired: [meter.*]\n',
    loadProfile,
  ],
  [
    'known.yaml',
    "- case: meter.*\n  reason: Slow.\n  firmware: { from: 2.6, to: '2.10' }\n",
    (path) => readYamlFile(path, knownIssuesSchema),
  ],
  [
    'faucet.yaml',
    'hw_switch: true\ndp_ports:\n  1: eth1\n  2: eth2\ndpid: 0xeccd6d9936ed\nof_port: 6636\n',
    readFaucetPorts,
  ],
  ['result.json', JSON.stringify(sampleResult([sampleCase({})])), readResult],
  ['pattern.json', shipped('suites/patterns/selftest.json'), (path) => patternCases([path])],
  [
    'signers',
    'lab ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA\n',
    readSigners,
  ],
] as const)(
  'a cut or garbled %s is read, or refused as bad input',
  async ([name, sample, read]) => {
    const path = scratchFile(name, '');
    await holdsUp(sample, (text) => (writeFileSync(path, text), read(path)), InputError);
  },
);

test('cut or garbled text gives a typed error', async () => {
  const xml =
    '<?xml version="1.0"?><!-- x --><natservice-config xmlns="u"><snat-punt-timeout>77</snat-punt-timeout></natservice-config>';
  await holdsUp(xml, parsePuntConfig, PuntConfigError);
  await holdsUp('1@eth1 2@eth2', (text) => readOftestPorts(text.split(' ')), InputError);
  await holdsUp(`ovs-vsctl set 'a b' "c\\"d" e\\ f`, splitWords, CommandError);
  await holdsUp('06:aa:0:1:2:3', addresses.parseMac, RangeError);
  await holdsUp('198.18.0.1', addresses.parseIpv4, RangeError);
  await holdsUp('2001:db8::198.18.0.1', addresses.parseIpv6, RangeError);
  await holdsUp(`\\${'a'.repeat(64)}  a\\nb\n`, parseManifest);
  await holdsUp('Hardware Model : P-3290\nPicOS Version : 2.3', (text) =>
    parseIdentity(text, text),
  );
});

test('addresses come back from their text', () => {
  for (const [kind, bits] of [
    ['Mac', 48n],
    ['Ipv4', 32n],
    ['Ipv6', 128n],
  ] as const)
    fc.assert(
      fc.property(fc.bigInt(0n, 2n ** bits - 1n), (value) => {
        expect(addresses[`parse${kind}`](addresses[`format${kind}`](value))).toBe(value);
      }),
    );
});

test('a manifest, a quoted word and a punt timeout come back as they were written', () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab \\\n*é\'"$'), minLength: 1 });
  fc.assert(
    fc.property(name, fc.nat(65_535), (text, seconds) => {
      const entries = [[`evidence/${text}`, 'f'.repeat(64)]];
      expect(parseManifest(manifestText(new Map(entries)))).toEqual({ entries, badLines: [] });
      expect(splitWords(`ls '${text.replaceAll("'", "'\\''")}'`)).toEqual(['ls', text]);
      const xml = `<elan-config><arp-punt-timeout> ${seconds} </arp-punt-timeout></elan-config>`;
      expect(Object.values(parsePuntConfig(xml))).toEqual([seconds]);
    }),
  );
});

test('a plan comes back from its YAML', () => {
  const path = scratchFile('plan.yaml', '');
  const text = fc.string({ minLength: 1 }).filter((one) => one.trim() === one);
  fc.assert(
    fc.property(text, text, (value, tap) => {
      writeFileSync(path, stringify({ variables: { A: value }, steps: [{ tap }] }));
      expect(readPlan(path)).toMatchObject({
        variables: { A: value },
        steps: [{ tap: { run: tap } }],
      });
    }),
  );
});

test.for(['[', '{a: ', '- '])(
  'YAML that is nested without end, by %j, is refused',
  async (opening) => {
    const path = scratchFile('deep.yaml', opening.repeat(200_000));
    await expect(loadTopology(path)).rejects.toThrow(InputError);
  },
);
