// A worker's device, the relays and the owner's ledger, around the reference switch on loopback.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Device } from '../../harness/fixtures/device.js';
import { ControlLog } from '../../harness/fixtures/evidence/control-log.js';
import { SecondChannel } from '../../harness/fixtures/second-channel.js';
import { Channel } from '../../harness/openflow/channel.js';
import { encodeMessage } from '../../harness/openflow/codec.js';
import { dial } from '../../harness/openflow/connect.js';
import { errorNumbers } from '../../harness/openflow/errors.js';
import { encodeHello } from '../../harness/openflow/hello.js';
import { drop, flowMessage, outputTo } from '../../harness/openflow/rules.js';
import { emptyLog } from '../../harness/report/case-log.js';
import { Ledger, RIG_COOKIE } from '../../harness/session/cookies.js';
import { SecondConnection, type SecondOptions } from '../../harness/session/second-connection.js';
import { Controllers } from '../../harness/switch/control/controllers.js';
import { listenForControllers } from '../../harness/switch/control/transport.js';
import { listen } from '../openflow/mock-peer.js';
import { scratchFolder } from '../support/command.js';
import { openDesk } from '../switch/desk.js';

const vendor = (subtype: number) =>
  ({ type: 'experimenter', experimenter: 0x123456, subtype, data: Buffer.alloc(0) }) as const;

async function openBench(changes: Partial<SecondOptions> = {}) {
  const desk = openDesk();
  const heard: number[] = [];
  desk.datapath.extensions.push({
    vendorId: 0x123456,
    message: ({ subtype }) => (heard.push(subtype), []),
  });
  const owner = { datapath: desk.datapath, controllers: new Controllers() };
  const { address, server } = await listenForControllers(owner, { host: '127.0.0.1', port: 0 });
  const first = await dial(address);
  const relayPath = join(scratchFolder(), 'control.sock');
  const dialled: unknown[] = [];
  const connect = (versions) => (dialled.push(versions), dial(address, versions));
  const connection = new SecondConnection({
    first,
    isPinned: false,
    connect,
    relayPath,
    ledger: new Ledger([]),
    ...changes,
  });
  await connection.listen();
  onTestFinished(async () => {
    await connection.close();
    first.close();
    server.close();
  });
  const second = new SecondChannel(relayPath, new ControlLog());
  const context = {
    ports: [{ port: 1 }, { port: 2 }],
    tables: [0, 1],
    deviations: {},
    foreignMeters: [],
  };
  const newCase = () => {
    const log = emptyLog();
    const leave = () => {
      throw new Error(`unsupported: ${log.unsupported}`);
    };
    return new Device({ context, channel: new Channel(first), second, log, leave });
  };
  const cookies = () =>
    desk
      .flows()
      .map(({ cookie }) => cookie)
      .sort();
  return { desk, heard, dialled, first, connection, second, newCase, cookies };
}

test('cases share one connection, and find, change and remove only their own flows', async () => {
  const { desk, dialled, second, newCase, cookies } = await openBench();
  desk.add({ cookie: 1n, priority: 5 }, { cookie: 2n, priority: 5, match: { inPort: 1 } });

  for (const port of [3, 4]) {
    const device = newCase();
    await device.speak('1.0');
    const flow = await device.addFlow({ match: { inPort: 1 } });
    await device.addFlow({ cookie: 77n, match: { inPort: 2 } });
    await device.attempt(flowMessage({ ...flow, match: {}, actions: [outputTo(port)] }, 'modify'));
    await device.deleteFlow({ ...flow, priority: 5 });

    expect([device.version, device.tables, desk.portsOf(), cookies().length]).toEqual([
      '1.0',
      [0],
      [port],
      4,
    ]);
    expect(await device.flowsWithCookie(flow.cookie)).toMatchObject([{ priority: 0x8000 }]);
    expect(desk.flows().filter(({ instructions }) => instructions.length > 0)).toHaveLength(1);
    await device.clear();
    await second.close();
    expect([cookies(), desk.datapath.missSendLength]).toEqual([[1n, 2n], 128]);
  }
  expect(dialled).toEqual([[1]]);
});

test('an undo is sent once: by the case, or by the owner if the case never ends', async () => {
  const { desk, heard, connection, second, newCase, cookies } = await openBench();
  desk.add({ cookie: RIG_COOKIE, priority: 1, match: { inPort: 1 } });
  const begin = async (subtype: number) => {
    const device = newCase();
    await device.speak('1.0');
    device.undoWith(vendor(subtype + 1));
    await device.require('a change', vendor(subtype));
    await device.exposeTableMiss(1);
    expect(cookies()).toEqual([]);
    await device.addFlow({});
    return device;
  };

  await (await begin(10)).clear();
  await second.close();
  await begin(20);
  await connection.close();

  expect([heard, cookies()]).toEqual([[10, 11, 20, 21], [RIG_COOKIE]]);
});

test('what 1.0 or the switch lacks is unsupported, and leaves nothing to undo', async () => {
  const device = (await openBench()).newCase();
  await device.speak('1.0');

  await expect(device.addMeter({ bands: [drop({ kbps: 1 })] })).rejects.toThrow(
    /^unsupported: .*1\.0, which has no meters/,
  );
  await expect(device.meterFeatures()).rejects.toThrow(/^unsupported: .*no meters/);
  await expect(device.ask('it', { ...vendor(1), experimenter: 9 })).rejects.toThrow(
    'unsupported: The switch answered it with OFPBRC_BAD_VENDOR.',
  );
  await device.clear();
});

const greeting = (...bytes: Buffer[]) => ({
  connect: async (versions) =>
    dial(await listen((socket) => socket.write(Buffer.concat(bytes))), versions),
});
const helloWithoutBitmap = encodeMessage({ type: 'hello', data: Buffer.alloc(0) }, 0);
const helloFailed = encodeMessage(
  { type: 'error', ...errorNumbers('OFPHFC_INCOMPATIBLE'), data: Buffer.alloc(0) },
  0,
);

test.for<[string, object, RegExp]>([
  [
    'a pinned version',
    { isPinned: true },
    /^Error: unsupported: .*pins OpenFlow 1\.3\. Set openflow: "1\.0"/,
  ],
  [
    'a first hello without 1.0',
    { first: { version: 4, peerVersions: [4], isIncoming: true } },
    /^Error: unsupported: .*does not offer/,
  ],
  [
    'a switch that dials',
    { first: { version: 4, peerVersions: [1, 4], isIncoming: true } },
    /^Inconclusive: The switch dials.*Set openflow: "1\.0"/,
  ],
  ['a second hello without 1.0', greeting(encodeHello([4])), /^Error: unsupported: .*but not 1\.0/],
  [
    'a refusal behind the hello',
    greeting(helloWithoutBitmap, helloFailed),
    /^Error: unsupported: .*refuses OpenFlow 1\.0/,
  ],
  [
    'a failed dial',
    { connect: () => Promise.reject(new Error('Busy.')) },
    /^Inconclusive: .*Busy\. Set openflow/,
  ],
])('%s is named to each case that asks', async ([, changes, expected]) => {
  const { second, newCase } = await openBench(changes);

  for (let count = 0; count < 2; count++) {
    expect(await newCase().speak('1.0').catch(String)).toMatch(expected);
    await second.close();
  }
});
