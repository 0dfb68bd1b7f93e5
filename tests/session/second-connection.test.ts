// A worker's device, the relays and the owner's session, around the reference switch on loopback.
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
import { SESSION_VARIABLE } from '../../harness/session/calls.js';
import { RIG_COOKIE } from '../../harness/session/cookies.js';
import { removeRigFlows } from '../../harness/session/rig-flows.js';
import type { SecondOptions } from '../../harness/session/second-connection.js';
import { Session } from '../../harness/session/session.js';
import { Controllers } from '../../harness/switch/control/controllers.js';
import { listenForControllers } from '../../harness/switch/control/transport.js';
import { Caller } from '../../harness/system/calls.js';
import { NO_NETWORK } from '../../harness/testbed/network/layout.js';
import { endWithError } from '../../harness/verdicts/outcome.js';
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
  const dialled: unknown[] = [];
  const dialAgain = (versions) => (dialled.push(versions), dial(address, versions));
  const { connect = dialAgain, isPinned, first: facts } = changes;
  const channel = new Channel(Object.assign(first, facts), undefined, 'relay');
  const topology = { driver: { isVirtual: true }, openflow: isPinned ? '1.3' : undefined };
  const testbed = {
    ports: [],
    layout: NO_NETWORK,
    deviations: {},
    device: {},
    openflow: { channel, connect, tableCount: 2 },
  };
  const owned = await Session.open({ topology, run: { runtimeDir: scratchFolder() } }, testbed);
  await owned.start();
  onTestFinished(async () => {
    await owned.end();
    first.close();
    server.close();
  });
  const session = new Caller(owned.workerEnvironment[SESSION_VARIABLE]);
  const context = await session.call('context');
  const relayed = new Channel(await dial({ path: context.relayPath }));
  // These tests count the flows, and need none of the rig's.
  await removeRigFlows(channel, context);
  desk.datapath.missSendLength = 128;
  const second = new SecondChannel(session, new ControlLog());
  const newCase = () => {
    const log = emptyLog();
    const device = new Device({
      worker: { context, session, channel: relayed, second },
      log,
      lane: 0,
    });
    const endingOf = async (work: Promise<unknown>) => {
      await work.catch((error) => endWithError(log, error));
      const { kind, reason } = log.ending;
      log.ending = undefined;
      return `${kind}: ${reason}`;
    };
    return Object.assign(device, { endingOf });
  };
  const cookies = () =>
    desk
      .flows()
      .map(({ cookie }) => cookie)
      .sort();
  return { desk, heard, dialled, owned, second, newCase, cookies };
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

test('an undo is sent once, whether or not the case ends', async () => {
  const { desk, heard, owned, second, newCase, cookies } = await openBench();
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
  await owned.undoChanges();
  expect(cookies()).toEqual([RIG_COOKIE]);
  await owned.end();

  expect([heard, cookies()]).toEqual([[10, 11, 20, 21], []]);
});

test('what 1.0 or the switch lacks is unsupported, and leaves nothing to undo', async () => {
  const device = (await openBench()).newCase();
  await device.speak('1.0');

  expect(await device.endingOf(device.addMeter({ bands: [drop({ kbps: 1 })] }))).toMatch(
    /^unsupported: .*1\.0, which has no meters/,
  );
  expect(await device.endingOf(device.meterFeatures())).toMatch(/^unsupported: .*no meters/);
  expect(await device.endingOf(device.ask('it', { ...vendor(1), experimenter: 9 }))).toMatch(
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
    /^unsupported: .*pins OpenFlow 1\.3\. Set openflow: "1\.0"/,
  ],
  [
    'a first hello without 1.0',
    { first: { version: 4, peerVersions: [4], isIncoming: true } },
    /^unsupported: .*does not offer/,
  ],
  [
    'a switch that dials',
    { first: { version: 4, peerVersions: [1, 4], isIncoming: true } },
    /^inconclusive: The switch dials.*Set openflow: "1\.0"/,
  ],
  ['a second hello without 1.0', greeting(encodeHello([4])), /^unsupported: .*but not 1\.0/],
  [
    'a refusal behind the hello',
    greeting(helloWithoutBitmap, helloFailed),
    /^unsupported: .*refuses OpenFlow 1\.0/,
  ],
  [
    'a failed dial',
    { connect: () => Promise.reject(new Error('Busy.')) },
    /^inconclusive: .*Busy\. Set openflow/,
  ],
])('%s is named to each case that asks', async ([, changes, expected]) => {
  const { second, newCase } = await openBench(changes);

  for (let count = 0; count < 2; count++) {
    const device = newCase();
    expect(await device.endingOf(device.speak('1.0'))).toMatch(expected);
    await second.close();
  }
});
