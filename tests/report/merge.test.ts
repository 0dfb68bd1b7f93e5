import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mergeResults } from '../../harness/report/merge.js';
import { exitStatusOf } from '../../harness/report/tally.js';
import { readResult } from '../../harness/report/result-folder.js';
import { scratchFile, scratchFolder, switchproof } from '../support/command.js';
import { sampleCase, sampleResult } from './sample-results.js';

function part(index: number, change: (result) => unknown = () => undefined) {
  const cases = ['rig.ports', `meter.own-${index}`].map((id) =>
    sampleCase({ id, evidence: [`evidence/${id}/wire.pcapng`] }),
  );
  const result = sampleResult(cases, { shard: { index, total: 2, selection: 'abc' } });
  result.device.serialNumber = `${index}`;
  change(result);
  return { name: `part${index}`, result };
}

test('the parts of two testbeds become one result, with the evidence of both', async () => {
  const folders = [2, 1].map((index) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'result.json'), JSON.stringify(part(index).result));
    mkdirSync(join(folder, 'evidence/rig.ports'), { recursive: true });
    writeFileSync(join(folder, 'evidence/rig.ports/wire.pcapng'), `${index}`);
    return folder;
  });
  const out = join(scratchFolder(), 'all');

  const { exitCode } = await switchproof(['merge', ...folders, '--out', out]);

  const { run, cases } = readResult(out);
  expect([exitCode, run.complete, run.planned, run.shard]).toEqual([0, true, 4, undefined]);
  expect(run.parts?.map(({ serialNumber }) => serialNumber)).toEqual(['1', '2']);
  expect(cases.map(({ id, repeat }) => `${id} ${repeat}`)).toEqual([
    'rig.ports 0',
    'meter.own-1 0',
    'rig.ports 1',
    'meter.own-2 0',
  ]);
  expect([0, 2].map((at) => readFileSync(join(out, cases[at].evidence[0]), 'utf8'))).toEqual([
    '1',
    '2',
  ]);
});

test.for([
  [[part(1)], 'Shard 2 of 2 is missing.'],
  [
    [
      part(1),
      part(2, ({ run }) => Object.assign(run, { complete: false, stoppedBecause: 'No link.' })),
    ],
    'Shard 2 did not finish: No link.',
  ],
] as const)('a missing or unfinished part leaves the whole undecided', ([parts, reason]) => {
  const merged = mergeResults(parts);
  expect([exitStatusOf(merged), merged.run.stoppedBecause]).toEqual([3, reason]);
});

test.for([
  [({ device }) => (device.firmware = '1.1'), /firmware: part1 has "1.0", part2 has "1.1"/],
  [({ device }) => (device.emulated = true), /kind of device/],
  [({ device }) => (device.model = 'Other'), /model/],
  [({ profile }) => (profile.limits[0].value = '±9%'), /limits/],
  [({ run }) => (run.shard.selection = 'other'), /selection of cases/],
  [({ run }) => (run.shard.total = 3), /number of shards/],
  [({ run }) => (run.shard.index = 1), /both shard 1/],
  [({ run }) => delete run.shard, /part2 was not run with --shard/],
] as const)('parts that do not belong together are refused: %#', ([change, message]) => {
  expect(() => mergeResults([part(1), part(2, change)])).toThrow(message);
});

test.for([
  ['{"schemaVersion": 1, "ru', /result.json is not a result/],
  ['{"schemaVersion": 1}', /is not a result: run: /],
  ['{"schemaVersion": 99}', /format 99, which needs a later switchproof/],
] as const)('%s is refused as a result', ([text, message]) => {
  expect(() => readResult(scratchFile('result.json', text))).toThrow(message);
});

test("a figure's captures move with the evidence", () => {
  const at = (folder: string) => ({ capture: `${folder}/rig.ports/wire.pcapng` });
  const derivationIn = (folder: string) => ({ method: 'rate', ...at(folder), samples: at(folder) });
  const figure = {
    name: 'rate',
    unit: '',
    value: 1,
    low: 1,
    high: 1,
    derivation: derivationIn('evidence'),
  };
  const { cases } = mergeResults([part(1, (result) => (result.cases[0].measurements = [figure]))]);
  expect(cases[0].measurements[0].derivation).toEqual(derivationIn('evidence/shard-1'));
});
