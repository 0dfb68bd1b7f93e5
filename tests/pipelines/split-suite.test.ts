// The split suite on real frames, in the paper's form and on its network.
import { expect, test } from 'vitest';
import { requireSoundLoops } from '../../suites/split/loop-check.js';
import { runToEnd, scratchFile } from '../support/command.js';

test('five parts have their rates, and the bridges count each on its own path', async () => {
  const { byId, exitCode, output } = await runToEnd([
    'split',
    '--topology',
    'split',
    '--grep',
    'five-unequal|path',
  ]);

  expect(exitCode, output).toBe(0);
  for (const { verdict, notes } of [byId['split.rate.five-unequal'], byId['split.path.own']]) {
    expect(verdict).toBe('pass');
    expect(notes.join()).toContain('absolute remark, over cables, in 9 flows');
  }
  const bridges = byId['split.path.own'].measurements.flatMap(
    ({ name }) => /counted by (\w+)/.exec(name)?.[1] ?? [],
  );
  expect(bridges).toEqual(['br1', 'br2', 'br3', 'br1', 'br3']);
});

test('a switch is neither blamed nor excused for cables that it was not given', async () => {
  const topology = 'name: own\ndevice: { driver: reference }\ndeviations: { tables: [0] }';

  const { byId } = await runToEnd([
    '--topology',
    scratchFile('own.yaml', topology),
    '--grep',
    'split.frames.once',
  ]);

  expect(byId['split.frames.once']).toMatchObject({
    verdict: 'inconclusive',
    reason: expect.stringContaining('Plug in loop cables'),
  });
});

test('a loop cable that does not lead back is named', async () => {
  const flows = [];
  const device = { ports: [1, 2], addFlow: async (flow) => flows.push(flow), deleteFlow() {} };
  const network = {
    loops: [
      { out: 5, back: 6 },
      { out: 7, back: 8 },
    ],
  };
  const findWayOut = async () => (flows.at(-1).match.inPort === 6 ? [{ port: 2 }] : []);

  await expect(requireSoundLoops({ device, network, wire: { findWayOut } })).rejects.toThrow(
    'left by port 7 did not come back by port 8',
  );
});
