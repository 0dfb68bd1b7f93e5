import { expect, test } from 'vitest';
import { parseRules, ruleMessages } from '../../harness/openflow/text/read.js';
import { arpPipeline } from '../../harness/pipelines/punt/arp.js';
import { InputError } from '../../harness/system/errors.js';
import { scratchFile } from '../openflow/ovs-ofctl.js';
import { puntCommand } from './punt-command.js';

const xml = '<natservice-config>\r\n<snat-punt-timeout>77</snat-punt-timeout></natservice-config>';

test('options reach the pipeline', () => {
  const text = puntCommand(
    ...'arp --arp-form corrected --arp-punt-timeout 2 --table 195=7,43=0 --group-id 9'.split(' '),
  );
  const wanted = arpPipeline({
    form: 'corrected',
    timeoutSeconds: 2,
    tables: { punt: 7, entry: 0 },
    groupId: 9,
  });
  expect(ruleMessages(parseRules(text))).toEqual(ruleMessages(wanted));
  expect(puntCommand('subnet-route', '--vpn-id', '1', '--subnet', '198.18.1.0/24')).toContain(
    'metadata=0x2/0xfffffe,nw_dst=198.18.1.255,actions=drop',
  );
});

test('a file in UTF-16 gives the timeout, and an option overrides it', () => {
  const file = scratchFile(Buffer.from(`\ufeff${xml}`, 'utf16le'));
  expect(puntCommand('snat', '--config', file)).toContain('hard_timeout=77');
  expect(puntCommand('snat', '--snat-punt-timeout', '0', '--config', file)).not.toContain('learn');
});

test('bad input is an error of usage', () => {
  expect(() => puntCommand('--config', scratchFile(xml), scratchFile(xml))).toThrow('already set');
  expect(() => puntCommand('--config', scratchFile('<a>'))).toThrow(InputError);
  expect(() => puntCommand('--subnet', '198.18.0.0/33')).toThrow(InputError);
  expect(() => puntCommand('--table', '22=46')).toThrow('two jobs to table 46');
  expect(() => puntCommand('--table', '23=1')).toThrow('OLD is one of');
  expect(() => puntCommand('--arp-punt-timeout', '65536')).toThrow('from 0 to 65535');
  expect(() => puntCommand('nat')).toThrow('subnet-route, arp, snat');
});
