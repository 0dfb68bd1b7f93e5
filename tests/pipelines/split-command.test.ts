import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { addSplitPipelineCommand } from '../../harness/cli/pipeline-split.js';
import { flowMessage, meterMessage } from '../../harness/openflow/rules.js';
import { splitTraffic } from '../../harness/pipelines/split/splitter.js';
import { InputError } from '../../harness/system/errors.js';
import { sentByOfctl } from '../openflow/ovs-ofctl.js';

function printed(line: string): string[] {
  const pipeline = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  addSplitPipelineCommand(pipeline);
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  try {
    pipeline.parse(['split', ...line.split(' ')], { from: 'user' });
    return log.mock.calls.join('\n').split('\n');
  } finally {
    log.mockRestore();
  }
}

const PARTS = '--in 1 20M:2 1.001m:3 500:1 1Gbit/s:2';
const parts = [
  { kbps: 20_000, port: 2 },
  { kbps: 1001, port: 3 },
  { kbps: 500, port: 1 },
  { kbps: 1e6, port: 2 },
];
const CABLES = '--cable 28:29 --cable 30:31';
const cables = [28, 30].map((out) => ({ out, back: out + 1 }));

test.for([
  [
    `--dialect absolute ${CABLES} --keep-labels`,
    { keepLabels: true },
    { dialect: 'absolute', cables },
  ],
  [
    '--dialect absolute --tables 100,200-203 --labels 46,1,2,3 --ipv6',
    { labels: [46, 1, 2, 3], match: { ethType: 0x86dd } },
    { dialect: 'absolute', tables: [100, 200, 201, 202] },
  ],
  [
    `${CABLES} --dscp 20 --burst-ms 50`,
    { dscp: 20, burstSeconds: 0.05 },
    { dialect: 'precedence', cables },
  ],
  [
    '--first-meter 7 --priority 9',
    { firstMeterId: 7, priority: 9 },
    { dialect: 'precedence', tables: [0, 1, 2, 3, 4, 5] },
  ],
] as const)(
  'ovs-ofctl makes the same messages of the text for %s',
  async ([flags, request, device]) => {
    const { meters, flows } = splitTraffic({ inPort: 1, parts, ...request }, device);

    const flowText = printed(`${PARTS} ${flags} --only flows`);
    const meterText = printed(`${PARTS} ${flags} --only meters`);

    expect(await sentByOfctl('add-flows', ['-'], flowText.join('\n'))).toEqual(
      flows.map((flow) => flowMessage(flow)),
    );
    const sent = await Promise.all(meterText.map((line) => sentByOfctl('add-meter', [line])));
    expect(sent.flat()).toEqual(meters.map((meter) => meterMessage(meter.id, meter)));
    expect(printed(`${PARTS} ${flags}`)).toEqual([...meterText, ...flowText]);
  },
);

test('with a bridge it prints whole commands, and takes no name that a shell would run', () => {
  expect(printed('--in 1 5:2 5:3 --dscp 10 --bridge br0')[0]).toBe(
    "ovs-ofctl -O OpenFlow13 add-meter br0 'meter=1,kbps,bands=type=dscp_remark,rate=5,prec_level=1'",
  );
  expect(() => printed('--in 1 5:2 5:3 --bridge br0;id')).toThrow(/must be a name/);
});

test.for([
  ['--in 1 0:2 5:3', /rate of part 1/],
  [`${PARTS} --cable 28:29`, /needs 2 loop cables, and the device has 1/],
  [`${PARTS} --max-meters 2`, /needs meters 1 to 3/],
  [`${PARTS} --burst-ms 0`, /burst must last/],
] as const)('%s is bad input, with the reason', ([line, reason]) => {
  expect(() => printed(line)).toThrow(InputError);
  expect(() => printed(line)).toThrow(reason);
});

test.for(['20M', '20x:2', '500bit/s:2', '1,5M:2'])('%s is not taken for a part', (part) => {
  expect(() => printed(`--in 1 ${part} 5:3`)).toThrow(/A part is RATE:PORT/);
});
