import { expect, test } from 'vitest';
import { flowMessage } from '../../harness/openflow/rules.js';
import { Placement } from '../../harness/ryu/placement.js';
import { Inconclusive } from '../../harness/system/errors.js';

function matchedPort(written: number, ports: number[]) {
  const flow = flowMessage({ table: 0, priority: 9, match: { inPort: written }, actions: [] });
  const site = { ports, tables: [0], takenMeters: [], takenGroups: [] };
  const [placed] = new Placement([flow], [], site).place(flow);
  return Number(placed.match[0].value);
}

test.for([
  [1, 2, 3],
  [3, 1, 2],
  [4, 5, 6],
  [7, 4, 1],
])('with ports %i, %i and %i, only a match on port 1 meets the input', (ports) => {
  const [input] = ports;

  expect(matchedPort(1, ports)).toBe(input);
  for (let written = 2; written <= 8; written++)
    if (written > 3 && written === input)
      expect(() => matchedPort(written, ports)).toThrow(Inconclusive);
    else expect(matchedPort(written, ports)).not.toBe(input);
});
