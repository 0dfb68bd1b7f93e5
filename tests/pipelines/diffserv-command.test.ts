import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { addDiffServPipelineCommand } from '../../harness/cli/pipeline-diffserv.js';
import { flowMessage, meterMessage } from '../../harness/openflow/rules.js';
import { diffServPolicer } from '../../harness/pipelines/diffserv/policer.js';
import { sentByOfctl } from '../openflow/ovs-ofctl.js';

function printed(flags: string): string[] {
  const pipeline = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  addDiffServPipelineCommand(pipeline);
  const lines: string[] = [];
  const log = vi
    .spyOn(console, 'log')
    .mockImplementation((text) => lines.push(...text.split('\n')));
  try {
    pipeline.parse(`diffserv --in 34 --out 1 ${flags}`.trim().split(' '), { from: 'user' });
  } finally {
    log.mockRestore();
  }
  return lines;
}

test.for([
  ['--with meter', {}, {}],
  [
    '--rate 1.5M --burst 90 --dscp 26 --queue 7 --excess-queue 0 --id 9 --priority 3 --ipv6',
    {
      kbps: 1500,
      burst: 90,
      dscp: 26,
      queue: 7,
      excessQueue: 0,
      policerId: 9,
      priority: 3,
      match: { ethType: 0x86dd },
    },
    {},
  ],
  ['--tables 100,200-203 --dialect absolute', {}, { tables: [100, 200, 201], dialect: 'absolute' }],
] as const)(
  'ovs-ofctl makes the same messages of the text for %s',
  async ([flags, request, target]) => {
    const { policer, flows } = diffServPolicer(
      { inPort: 34, outPort: 1, ...request },
      { kind: 'meter', ...target },
    );
    const [meterText, ...flowText] = printed(flags);

    expect(await sentByOfctl('add-meter', [meterText])).toEqual([
      meterMessage(policer.id, policer),
    ]);
    expect(await sentByOfctl('add-flows', ['-'], flowText.join('\n'))).toEqual(
      flows.map((flow) => flowMessage(flow)),
    );
    expect(printed(`${flags} --only flows`)).toEqual(flowText);
  },
);

test("the defaults are the proposal's example", () => {
  expect(printed('--with limiter')).toEqual([
    'limiter=1,kbps,mark,mark_rate=500',
    expect.stringMatching(/in_port=65000,.*ip_dscp=20,actions=set_queue:5,output:1$/),
    expect.stringMatching(/in_port=65000,.*ip_dscp=22,actions=set_queue:2,output:1$/),
    expect.stringMatching(/in_port=34.*actions=set_field:20->ip_dscp,limit:1,resubmit:65000$/),
  ]);
  expect(printed('--dialect absolute --bridge br0 --only policer')).toEqual([
    "ovs-ofctl -O OpenFlow13 add-meter br0 'meter=1,kbps,bands=type=dscp_remark,rate=500,prec_level=22'",
  ]);
});

test.for([
  ['--rate 0', /The rate, in kbit\/s, must be a whole number from 1/],
  ['--rate 5bit/s', /must be a rate such as/],
  ['--dscp 22', /DSCP 22 has no higher drop precedence/],
  ['--id 0', /meter's id must be/],
  ['--tables 0,1', /needs 3 tables, not 2/],
  ['--tables 0,2,1', /Table 3 of the list/],
  ['--cable 5:6', /--cable is only for --with limiter/],
  ['--with limiter --bridge br0', /--bridge is only for --with meter/],
  ['--with limiter --ipv6', /Only IPv4/],
  ['--with limiter --lookup-port 34', /Port 34 leads to the second lookup/],
  ['--with limiter --cable 5:5', /two different ports/],
  ['--with limiter --cable 5:6 --lookup-port 7', /cannot be used with/],
  ['--with limiter --out 70000', /output port must be a whole number from 1 to 65279/],
] as const)('%s is bad input, with the reason', ([flags, reason]) => {
  expect(() => printed(flags)).toThrow(reason);
});
