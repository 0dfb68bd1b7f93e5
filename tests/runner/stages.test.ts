import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { segmentsOf } from '../../harness/runner/stages.js';
import { compiledSuitesFolder } from '../../harness/system/shipped-files.js';
import { isMatch } from '../../harness/verdicts/cases.js';

const group = (folder: string, ...ids: string[]) =>
  ids.map((id) => ({
    id,
    title: id,
    requirement: '',
    tags: id.endsWith('storm') ? ['@disruptive'] : [],
    file: join(folder, `${id.split('.')[0]}.spec.js`),
    line: 1,
    program: id.startsWith('tap.') ? { run: 'true', folder, timeoutSeconds: 1 } : undefined,
  }));

const shipped = (...ids: string[]) => group(compiledSuitesFolder, ...ids);

const groups = [
  shipped('rig.ports'),
  shipped('punt.storm', 'punt.first'),
  shipped('dscp.first', 'dscp.storm'),
  group('/lab', 'mine.first'),
  shipped('meter.first'),
  group('/lab', 'tap.check'),
  shipped('meter.last'),
];

const outline = (repeat: number) =>
  segmentsOf(groups, repeat).map((segment) =>
    'program' in segment
      ? segment.entry.id
      : segment.stages.map((one) => `${one.parts.flatMap(({ ids }) => ids)} x${one.repeat}`),
  );

test("shipped suites share a worker, in the order asked for, around a user's steps", () => {
  expect(outline(1)).toEqual([
    ['rig.ports,punt.first,dscp.first x1', 'mine.first x1', 'meter.first x1'],
    'tap.check',
    ['meter.last,punt.storm,dscp.storm x1'],
  ]);
});

test('the rig is not repeated, and disruptive cases follow every round of the others', () => {
  expect(outline(3)).toEqual([
    ['rig.ports x1', 'punt.first,dscp.first x3', 'mine.first x3', 'meter.first x3'],
    'tap.check',
    ['meter.last x3', 'punt.storm,dscp.storm x3'],
  ]);
});

test('a star stands for anything, and nothing else is special', () => {
  const text = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  fc.assert(
    fc.property(text('a', 'b', '.', '*', '*'), text('a', 'b', '.'), (pattern, id) => {
      const same = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`);
      expect(isMatch(pattern, id)).toBe(same.test(id));
    }),
    { numRuns: 5000 },
  );
});
