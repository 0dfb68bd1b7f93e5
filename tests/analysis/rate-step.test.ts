import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stepsThatFit } from '../../harness/analysis/rate-step.js';

const ASKED = [290, 379, 401, 1168];
const round = { up: Math.ceil, down: Math.floor, nearest: Math.round };

const measured = (actual: (asked: number) => number, width = 0.004) =>
  ASKED.map((asked) => ({
    asked,
    measured: { low: actual(asked) * (1 - width), high: actual(asked) * (1 + width) },
  }));

const gains = fc.double({ min: 0.93, max: 1.07, noNaN: true });

test('a policer that is off by one factor at every rate has no step', () => {
  fc.assert(
    fc.property(gains, (gain) => {
      expect(stepsThatFit(measured((asked) => gain * asked))[0].step).toBe(1);
    }),
  );
});

test('a step is found with its rounding, whatever the factor', () => {
  const steps = fc.constantFrom(32, 40, 50, 64, 100);
  fc.assert(
    fc.property(steps, fc.constantFrom('up', 'down', 'nearest'), gains, (step, rounding, gain) => {
      const found = stepsThatFit(measured((asked) => gain * step * round[rounding](asked / step)));
      expect(found).toContainEqual({ step, rounding });
      expect(found.filter((one) => one.step === 1)).toEqual([]);
    }),
  );
});

test.for([0.5, 2, 0])('no step explains a policer that passes %d times its rate', (gain) => {
  expect(stepsThatFit(measured((asked) => gain * asked))).toEqual([]);
});
