// Captures of a sound policer that look like those of a faulty one.
import { expect, test } from 'vitest';
import { encodePcapng } from '../../../harness/packet/pcapng.js';
import { block, numbers } from '../../packet/capture-files.js';
import {
  atInput,
  edited,
  EXPECTED,
  inOrder,
  policerIn,
  type Seen,
  shifted,
  simulate,
} from './policed-captures.js';

const { input, output } = await simulate({ meter: { stepSeconds: 0 } });
const RATE = { rate: EXPECTED.rate };
const undecidedFor = (reason: RegExp) => ({
  verdict: 'inconclusive',
  reason: expect.stringMatching(reason),
});

const contentOf = ({ data }: Seen) => data.toString('hex');
const twinsOf = (chosen: Seen[], among: Seen[]) => {
  const contents = new Set(chosen.map(contentOf));
  return among.filter((frame) => contents.has(contentOf(frame)));
};
const between = (source: number, destination: number, frames: Seen[]) =>
  edited(frames, (data) => data.set([10, 0, 0, source, 10, 0, 0, destination], 26));
/** Both sides, with these frames on their way back from host 2 to host 1. */
const withReturning = (frames: Seen[], forward = [input, output]) => {
  const back = between(2, 1, frames);
  return [
    inOrder(between(1, 2, forward[0]), shifted(back, 30_000n)),
    inOrder(
      between(1, 2, forward[1]),
      back.map((frame) => ({ ...frame, source: 'port 2' })),
    ),
  ];
};

test('a second sender to the same host is not taken for replies', async () => {
  const second = new Set(input.filter((_, index) => index % 7 === 0).map(contentOf));
  const sides = [input, output].map((side) =>
    side.flatMap((frame) => between(second.has(contentOf(frame)) ? 3 : 1, 2, [frame])),
  );
  expect(await policerIn(sides)).toMatchObject(undecidedFor(/2 flows/));
  expect(await policerIn(sides, { ...EXPECTED, allFlows: true })).toMatchObject({
    verdict: 'pass',
  });
});

test('unpoliced traffic the other way is not judged, however heavy', async () => {
  for (const wireBytes of [1514, 9000]) {
    const sides = withReturning(atInput(input).map((frame) => ({ ...frame, wireBytes })));
    expect(await policerIn(sides)).toMatchObject({ verdict: 'pass' });
  }
  const [, alone] = withReturning(input.map((frame) => ({ ...frame, wireBytes: 9000 })));
  for (const parts of [[alone], withReturning(input, [atInput(output), output])])
    expect(await policerIn(parts, { ...EXPECTED, allFlows: true })).toMatchObject(
      undecidedFor(/both ways/),
    );
});

test('a flow of small frames is not negligible to a policer of packets', async () => {
  const small = between(7, 8, output.slice(0, 10)).map((frame) => ({ ...frame, wireBytes: 100 }));
  const sides = [inOrder(input, atInput(small)), inOrder(output, small)];
  expect(await policerIn(sides, RATE)).toMatchObject({ verdict: 'pass' });
  expect(await policerIn(sides, { rate: 826, packets: true })).toMatchObject(
    undecidedFor(/2 flows/),
  );
});

test('an input is not judged as the output when the other capture is empty', async () => {
  const flood = { rate: 2000, burst: 100 };
  const idleInterface = block(false, 1, numbers(false, 4, 1, 0));
  for (const parts of [[input, []], [Buffer.concat([encodePcapng(input), idleInterface])]]) {
    expect(await policerIn(parts, flood)).toMatchObject(undecidedFor(/name it with --out/));
    expect(await policerIn(parts, { ...flood, out: 'port 1' })).toMatchObject({ verdict: 'fail' });
  }
});

test.each([0, 0.03])(
  'with refills %d s apart, a hole in the captures does not make the bucket small',
  async (stepSeconds) => {
    const { input, output } = await simulate({ meter: { stepSeconds } });
    const msOf = ({ timeNs }: Seen) => Number(timeNs - input[0].timeNs) / 1e6;
    const train = msOf(
      input.find((one, index) => index && msOf(one) - msOf(input[index - 1]) > 100)!,
    );
    for (const [from, to] of [
      [-1, 29],
      [10, 25],
      [35, 50],
    ]) {
      const kept = input.filter((frame) => msOf(frame) < train + from || msOf(frame) > train + to);
      for (const seen of [input, kept]) {
        const { verdict } = await policerIn([seen, twinsOf(kept, output)]);
        expect(verdict, `from ${from} to ${to} ms`).toBe('inconclusive');
      }
    }
  },
);

test('a band that remarks after the flow has set the DSCP is not taken for no policer', async () => {
  const passed = new Set(output.map(contentOf));
  const marked = edited(shifted(input, 50_000n), (data) => {
    data[15] = (passed.has(data.toString('hex')) ? 10 : 12) << 2;
  });
  for (const band of [undefined, 'remark'] as const)
    expect(await policerIn([input, marked], { ...EXPECTED, band })).toMatchObject(
      undecidedFor(/Every frame changes/),
    );
  const allAlike = edited(output, (data) => (data[15] = 10 << 2));
  expect(await policerIn([input, allAlike])).toMatchObject({ verdict: 'pass' });
});

test("iperf3's one unmarked datagram does not hide the output's figures", async () => {
  const marked = edited(output, (data, index) => (data[15] = index === 0 ? 0 : 10 << 2));
  expect((await policerIn([marked])).figure('sustained rate')).toBeDefined();
});

const onBothSides = (change: (frame: Seen) => Seen) => [input.map(change), output.map(change)];

test.each<[string, Seen[][], RegExp]>([
  [
    'first fragments',
    [input, output].map((side) => edited(side, (data) => (data[20] = 0x20))),
    /fragmented/,
  ],
  [
    'frames joined by an offload',
    onBothSides((frame) => ({ ...frame, wireBytes: 65_000 })),
    /offloads/,
  ],
  [
    'times in whole seconds',
    onBothSides((frame) => ({ ...frame, timeNs: frame.timeNs - (frame.timeNs % 10n ** 9n) })),
    /share their time/,
  ],
  ['an output that shows each frame twice', [inOrder(output, shifted(output, 9000n))], /copies/],
])('nothing is decided from %s', async (_, parts, reason) => {
  expect(await policerIn(parts, { ...EXPECTED, port: 50_000 })).toMatchObject(undecidedFor(reason));
});

test('a policer that stops forwarding is not passed for how it began', async () => {
  const long = await simulate({ meter: { stepSeconds: 0 }, load: [{ kbps: 21_300, seconds: 2 }] });
  const early = long.output.slice(0, long.output.length >> 1);
  const later = between(7, 8, long.output.slice(-1));
  for (const parts of [[inOrder(long.input, early)], [long.input, [...early, ...later]]])
    expect(await policerIn(parts, RATE)).toMatchObject(
      undecidedFor(/Nothing came out in the last/),
    );
  // Here the second capture may just have ended sooner.
  expect(await policerIn([long.input, early], RATE)).toMatchObject({ verdict: 'pass' });
});
