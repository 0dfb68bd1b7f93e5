import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { encodeMessage } from '../../harness/openflow/codec.js';
import { OPENFLOW_13 } from '../../harness/openflow/versions.js';
import { LinkWatch } from '../../harness/session/link-watch.js';
import { pathWithSystemTools } from '../../harness/testbed/sandbox.js';

process.env.PATH = pathWithSystemTools();

function portStatus(portNo: number, state: string[]) {
  const modes = { current: 0, advertised: 0, supported: 0, peer: 0, currentKbps: 0, maxKbps: 0 };
  const port = { portNo, hwAddr: '02:00:00:00:00:01', name: 'p', config: [], state, ...modes };
  return encodeMessage(Object({ type: 'portStatus', reason: 'modify', port }), 0, OPENFLOW_13);
}

test('a loop cable, which only the switch sees, is missed even if it is back', () => {
  const link = new EventEmitter();
  const layout = { loops: [{ out: 5, back: 6 }] };
  const watch = new LinkWatch(Object({ ports: [], layout }));
  watch.listenTo(Object(link));

  link.emit('message', portStatus(7, ['linkDown']));
  link.emit('message', portStatus(6, []));
  expect(watch.trouble()).toBeUndefined();

  link.emit('message', portStatus(6, ['linkDown']));
  link.emit('message', portStatus(6, []));
  expect(watch.trouble()).toContain('port 6 lost its link');
});
