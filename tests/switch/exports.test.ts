import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { outputTo } from '../../harness/openflow/rules.js';
import { decodeSflow } from '../../harness/packet/sflow/datagram.js';
import { Controllers } from '../../harness/switch/control/controllers.js';
import { SwitchManagement } from '../../harness/switch/management/client.js';
import { startManagement } from '../../harness/switch/management/server.js';
import { Inbox } from '../../harness/traffic/collectors/inbox.js';
import { IpfixCollector } from '../../harness/traffic/collectors/ipfix-collector.js';
import { received } from '../packet/datagrams.js';
import { scratchFolder } from '../support/command.js';
import { frameOf, openDesk } from './desk.js';

const everyFrame = { period: 1, pollingSeconds: 0, headerBytes: 128 };
const PATIENCE = { timeout: 20_000 };

function outlet() {
  const sent: Buffer[] = [];
  return {
    sent,
    localAddress: '192.0.2.1',
    send: (one: Buffer) => void sent.push(one),
    close() {},
  };
}

test('the agent samples the chosen ports as frames entered, and counts on across a change', () => {
  const desk = openDesk();
  const { sflow } = desk.datapath;
  const out = outlet();
  const remark = { type: 'setField', field: { field: 'ethSrc', value: 5n } } as const;
  desk.add(
    { match: { inPort: 1 }, actions: [remark, outputTo(2)] },
    { match: { inPort: 2 }, actions: [outputTo(3), outputTo(4)] },
  );
  sflow.start({ ...everyFrame, ports: [1, 2] }, out);
  for (const port of [1, 2, 3]) desk.inject({ bytes: 200 }, port);
  sflow.start(
    { ...everyFrame, ports: [1], pollingSeconds: 5, isExpanded: true, hidesOutputPort: true },
    out,
  );
  desk.inject({ bytes: 200 }, 1);
  for (const ms of [4999, 1]) {
    desk.wait(ms);
    sflow.tick();
  }
  sflow.stop();
  desk.inject({}, 1);
  sflow.tick();

  const header = {
    frameBytes: 204,
    strippedBytes: 4,
    bytes: frameOf({ bytes: 200 }).subarray(0, 128),
  };
  const datagrams = out.sent.map(decodeSflow);
  expect(datagrams.map(({ sequence }) => sequence)).toEqual([1, 2, 3, 4]);
  expect(datagrams.flatMap(({ samples }) => samples)).toMatchObject([
    { sequence: 1, pool: 1, input: { value: 1 }, output: { kind: 0, value: 2 }, header },
    { sequence: 1, pool: 1, input: { value: 2 }, output: { kind: 2, value: 2 }, header },
    { counters: { ifIndex: 1, inUnicast: 1, inOctets: 204n }, openflowPort: { port: 1 } },
    { sequence: 2, pool: 2, isExpanded: true, output: { kind: 0, value: 0 }, header },
    { sequence: 2, counters: { inUnicast: 2 } },
  ]);
});

test('no datagram outgrows a frame, whatever the header size', () => {
  for (const headerBytes of [18, 127, 512]) {
    const desk = openDesk();
    const out = { ...outlet(), localAddress: '2001:db8::1' };
    desk.datapath.sflow.start({ period: 1, pollingSeconds: 1, headerBytes, isExpanded: true }, out);
    for (let sent = 0; sent < 50; sent++) desk.inject();
    expect(Math.max(...out.sent.map(({ length }) => length))).toBeLessThanOrEqual(1500 - 48);
    expect(out.sent.length).toBeGreaterThan(2);
  }
});

test('the sample action exports IPv4, IPv6 and other frames, to its own collector set only', () => {
  const desk = openDesk();
  const out = outlet();
  desk.datapath.ipfix.setCollector(1, out);
  for (const port of [1, 2]) {
    const sample = {
      type: 'sample',
      probability: 65535,
      collectorSetId: port,
      domainId: 3,
      pointId: 9,
    } as const;
    desk.add({ match: { inPort: port }, actions: [sample, outputTo(3)] });
  }
  const frames = [
    { sourcePort: 7 },
    { ipVersion: 6, protocol: 'tcp', bytes: 90 },
    { protocol: 'arp' },
  ] as const;
  expect([...frames.map((frame) => desk.portsOf(frame)), desk.portsOf({}, 2)].flat()).toEqual([
    3, 3, 3, 3,
  ]);

  const collector = new IpfixCollector(3);
  for (const data of out.sent) collector.add(received(data));
  expect(collector.lostRecords).toBe(0);
  expect(collector.records).toMatchObject([
    {
      pointId: 9,
      ingressInterface: 1,
      frames: 1,
      bytes: 1000,
      ipSrc: Buffer.of(198, 18, 0, 1),
      sourcePort: 7,
    },
    { bytes: 90, ipProto: 6, ipSrc: { length: 16 }, destinationPort: 50000 },
    { ipSrc: undefined },
  ]);
});

test('a running switch is told of controllers and collectors, and refuses nonsense', async () => {
  const { datapath } = openDesk();
  const managementPath = join(scratchFolder(), 'switch.sock');
  await startManagement(
    { datapath, controllers: new Controllers() },
    { listen: [], connect: [], managementPath },
  );
  const management = new SwitchManagement(managementPath);
  const host = '127.0.0.1';
  const controller = createServer((socket) => socket.on('error', () => undefined).resume());
  await once(controller.listen(0, host), 'listening');
  const inbox = await Inbox.open({ host, port: 0 });
  onTestFinished(() => inbox.close().then(() => void controller.close()));

  const dialled = {
    way: 'connect',
    address: { host, port: (controller.address() as AddressInfo).port },
  } as const;
  const called = once(controller, 'connection');
  await management.call('addController', dialled);
  await management.call('addController', dialled);
  const address = await management.call('addController', {
    way: 'listen',
    address: { host, port: 0 },
  });
  const sockets = [
    (await called)[0],
    connect(address)
      .on('error', () => undefined)
      .resume(),
  ];
  const connections = async () =>
    (await management.call('controllers')).map((one) => one.connections);
  await expect.poll(connections, PATIENCE).toEqual([1, 1]);
  const closed = sockets.map((socket) => new Promise((done) => socket.on('close', done)));
  await management.call('removeController', dialled);
  await management.call('removeController', { way: 'listen', address });
  await Promise.all(closed);
  expect(await management.call('controllers')).toEqual([]);

  const sflow = { ...everyFrame, collector: inbox.address };
  await expect(management.call('setSflow', { ...sflow, period: -1 })).rejects.toThrow(
    'period must be from 1',
  );
  await expect(management.call('setSflow', { ...sflow, ports: [9] })).rejects.toThrow('no port 9');
  await management.call('setSflow', sflow);
  datapath.receive(1, frameOf());
  await expect.poll(() => inbox.datagrams.length, PATIENCE).toBe(1);
  await management.call('setSflow');
  expect(decodeSflow(inbox.datagrams[0].data)).toMatchObject({
    agent: host,
    samples: [{ period: 1 }],
  });
});
