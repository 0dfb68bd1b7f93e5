import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { flowCount, unseenByChaoAndLin } from '../../../harness/analysis/sampling/flow-count.js';
import { flowKeyOf } from '../../../harness/analysis/sampling/flow-key.js';
import { hiddenFlows } from '../../../harness/analysis/sampling/hidden-flows.js';
import type { Survey } from '../../../harness/analysis/sampling/hidden-flows.js';
import { flowMessage, outputTo, toController } from '../../../harness/openflow/rules.js';
import { formatFlow } from '../../../harness/openflow/text/print.js';
import { type FrameSpec, FrameTemplate } from '../../../harness/packet/frame.js';
import { moveHeaviest } from '../../../harness/pipelines/wildcard/default-routing.js';
import { collectGarbage } from '../../../harness/pipelines/wildcard/garbage-collection.js';
import type { Chance } from '../simulator/chance.js';
import { lawfulSamplers, runs, sampledPlaces, seededChance } from './samplers.js';

const keyOf = (flow: number) => ({
  ipSrc: '198.18.0.1',
  ipDst: '198.19.0.1',
  ipProto: 17,
  ports: { source: flow, destination: 53 },
});
const times = <T>(length: number, item: (index: number) => T) =>
  Array.from({ length }, (_, index) => item(index));
const framesOf = (sizes: number[]) => sizes.flatMap((size, flow) => times(size, () => flow));

function shuffle(frames: number[], chance: Chance) {
  for (let at = frames.length - 1; at > 0; at--) {
    const other = Math.floor(chance.between(0, at + 1));
    [frames[at], frames[other]] = [frames[other], frames[at]];
  }
}

function surveyOf(counts: number[], more: Partial<Survey> = {}): Survey {
  const samples = framesOf(counts).map((flow) => ({ flow: keyOf(flow), bytes: 100 }));
  return { samples, period: 2, seconds: 1, ...more };
}

const mixes: Record<string, number[]> = {
  'equal flows': times(40, () => 30),
  'sizes of 1/k': times(200, (flow) => Math.ceil(400 / (flow + 1))),
  'sizes of 1/k²': times(60, (flow) => Math.ceil(2000 / (flow + 1) ** 2)),
  'three elephants and 30 single frames': [...times(3, () => 1000), ...times(30, () => 1)],
  'single frames alone': times(500, () => 1),
};

describe.each(Object.entries(mixes))('among %s', (_, sizes) => {
  test.each(Object.entries(lawfulSamplers))(
    'the count of flows lies in its interval, with %s',
    (_, skips) => {
      const chance = seededChance();
      const frames = framesOf(sizes);
      const counts = times(runs(100), () => {
        shuffle(frames, chance);
        const places = sampledPlaces(skips, 10, frames.length, chance);
        const samples = places.map((place) => ({ flow: keyOf(frames[place]), bytes: 100 }));
        return flowCount({ samples, period: 10, seconds: 1, miss: 0.05 });
      });
      const coverage =
        counts.filter(({ low, high }) => low <= sizes.length && sizes.length <= high).length /
        counts.length;
      const mean = counts.reduce((sum, { value }) => sum + value, 0) / counts.length;
      if (process.env.SIMULATED_RUNS)
        console.log(expect.getState().currentTestName, { coverage, mean });
      // Three standard deviations of the simulation itself.
      expect(coverage).toBeGreaterThan(0.95 - 3 * Math.sqrt((0.95 * 0.05) / counts.length));
      expect(mean).toBeLessThan(1.15 * sizes.length);
    },
  );
});

test("Chao and Lin's estimate is right for equal flows, and tends to Chao1 and to nothing unseen", () => {
  // Of 10,000 flows of 5 frames at 1 in 5, these many are expected to be seen once, twice and never.
  expect(unseenByChaoAndLin(4096, 2048, 10_000, 0.2)).toBeCloseTo(3276.8, -0.5);
  expect(unseenByChaoAndLin(10, 5, 100, 1e-12)).toBeCloseTo((99 / 100) * (10 ** 2 / (2 * 5)));
  expect(unseenByChaoAndLin(10, 5, 100, 1)).toBe(0);
  expect(unseenByChaoAndLin(1, 0, 1, 0.1)).toBeCloseTo(9);
});

test('rates in frames and bytes lie in their intervals, with frames of mixed sizes', () => {
  const chance = seededChance();
  const frames = framesOf([3000, 1000, 300]).map((flow, index) => ({
    flow: keyOf(flow),
    bytes: index % 4 === 0 ? 1500 : 64,
  }));
  const missed = times(runs(100), () => {
    const samples = frames.filter(() => chance.happens(0.1));
    return hiddenFlows({ samples, period: 10, seconds: 2, miss: 0.05 }).some(
      ({ key, pktps, kbps }) => {
        const own = frames.filter(({ flow }) => flow.ports.source === key.ports?.source);
        const trueKbps = own.reduce((sum, { bytes }) => sum + bytes, 0) / 250;
        return (
          own.length / 2 < pktps.low ||
          own.length / 2 > pktps.high ||
          trueKbps < kbps.low ||
          trueKbps > kbps.high
        );
      },
    );
  });
  expect(missed.filter(Boolean).length / missed.length).toBeLessThan(0.05);
});

test('a key is read from any frame that has one, and no bytes make it throw', () => {
  const frame = (spec: FrameSpec) => {
    const data = Buffer.alloc(120);
    new FrameTemplate({ ...spec, bytes: 120 }).stamp({ nonce: 0, stream: 0, sequence: 0 }, data);
    return data;
  };
  expect(flowKeyOf(frame({ vlan: 7, sourcePort: 9, destinationPort: 53 }))).toEqual(keyOf(9));
  expect(flowKeyOf(frame({ ipVersion: 6, protocol: 'tcp' }))).toMatchObject({
    ipSrc: '2001:db8::1',
    ipProto: 6,
  });
  expect(flowKeyOf(frame({ protocol: 'arp' }))).toBeUndefined();
  for (let length = 0; length < 38; length++)
    expect(flowKeyOf(frame({}).subarray(0, length))).toBeUndefined();
  fc.assert(
    fc.property(
      fc.constantFrom(4, 6),
      fc.uint8Array({ maxLength: 70, size: 'max' }),
      (ipVersion, rest) => {
        const key = flowKeyOf(Buffer.concat([frame({ ipVersion }).subarray(0, 14), rest]));
        return key === undefined || key.ipSrc.includes(ipVersion === 4 ? '.' : ':');
      },
    ),
  );
});

const rule = {
  priority: 10,
  cookie: 5n,
  match: { inPort: 1, ethType: 0x0800, ipv4Dst: '198.19.0.0/16' },
  actions: [toController(), outputTo(2)],
};

describe('moving the heaviest flows', () => {
  test('goes by bytes, and changes only the port', () => {
    const survey = surveyOf([50, 5, 10]);
    const samples = survey.samples.map((one) =>
      one.flow?.ports?.source === 2 ? { ...one, bytes: 1500 } : one,
    );
    const { exactRules } = moveHeaviest(rule, { ...survey, samples }, { count: 2, toPort: 3 });
    expect(exactRules.map(({ match }) => match?.udpSrc)).toEqual([2, 0]);
    expect(exactRules[0]).toEqual({
      priority: 11,
      match: {
        inPort: 1,
        ethType: 0x0800,
        ipProto: 17,
        ipv4Src: '198.18.0.1',
        ipv4Dst: '198.19.0.1',
        udpSrc: 2,
        udpDst: 53,
      },
      actions: [toController(), outputTo(3)],
    });
    expect(formatFlow(flowMessage(exactRules[0]))).toContain('nw_dst=198.19.0.1,');
  });

  test.each([
    [{ ...rule, priority: 65_535 }, {}, 'precedence'],
    [{ ...rule, actions: [] }, {}, 'one port, not to 0'],
    [{ ...rule, match: { inPort: 3 } }, {}, 'enter by port 3'],
    [rule, { wasCapped: true }, 'held samples back'],
    [rule, { seconds: 0 }, 'more than 0 s'],
    [rule, { period: 0 }, 'at least 1'],
    [rule, { miss: 0 }, 'chance of a miss'],
  ])('refuses what it cannot do (%#)', (given, more, words) => {
    expect(() => moveHeaviest(given, surveyOf([5], more), { count: 1, toPort: 3 })).toThrow(words);
  });
});

describe('garbage collection', () => {
  test.each<[string, Survey, number | undefined, string]>([
    ['few flows, well sampled', surveyOf([40, 30, 20]), undefined, 'replace'],
    ['many flows', surveyOf(times(21, () => 5)), undefined, 'keep'],
    [
      'frames without a key',
      { ...surveyOf([]), samples: [{ flow: undefined, bytes: 60 }] },
      undefined,
      'keep',
    ],
    ['flows seen once', surveyOf([40, 1, 1, 1]), undefined, 'undecided'],
    ['a long period', surveyOf([40, 30], { period: 100 }), undefined, 'undecided'],
    [
      'a long period, if small flows do not count',
      surveyOf([40, 30], { period: 100 }),
      500,
      'replace',
    ],
    ['an empty bucket', surveyOf([40], { wasCapped: true }), undefined, 'undecided'],
    ['lost samples', surveyOf([40], { lostSamples: 9 }), undefined, 'undecided'],
    ['no samples', surveyOf([]), undefined, 'undecided'],
  ])('with %s', (_, survey, leastFrames, decision) => {
    const collection = collectGarbage(rule, survey, { mostFlows: 20, leastFrames });
    expect(collection.decision).toBe(decision);
    expect(collection.exactRules.map(({ priority }) => priority)).toEqual(
      times(decision === 'replace' ? (collection.flows?.low ?? NaN) : 0, () => rule.priority),
    );
  });

  test('does not replace a rule whose elephants hide one flow too many', () => {
    const chance = seededChance();
    const frames = framesOf([...times(3, () => 100), ...times(18, () => 1)]);
    const decisions = times(runs(300), () => {
      const samples = frames
        .filter(() => chance.happens(0.5))
        .map((flow) => ({ flow: keyOf(flow), bytes: 100 }));
      return collectGarbage(rule, { samples, period: 2, seconds: 1 }, { mostFlows: 20 }).decision;
    });
    expect(decisions).not.toContain('replace');
  });
});
