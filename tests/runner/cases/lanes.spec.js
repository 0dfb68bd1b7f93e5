// Cases that end in each way while they share their trials.
import {
  Disturbed,
  exactly,
  outputTo,
  parseFlow,
  flowStatsQuery,
  sideBySide,
  test,
} from 'switchproof';

async function send({ device, lane, measure }, frames) {
  const [from, to] = device.ports;
  const ipSrc = `198.18.${lane.number}.1`;
  await device.addFlow({ match: { ethType: 0x0800, ipv4Src: ipSrc }, actions: [outputTo(to)] });
  const trial = await lane.send({ name: 'own', from, to, pktps: 200, frames, frame: { ipSrc } });
  measure('frames', exactly(trial.frames('own').length, 'frames'), { expected: frames });
  measure('trial', exactly(trial.description.nonce, ''));
}

/** The topology has one table to claim, so the second of these must wait for it. */
async function learn(fixtures) {
  const { device, lane, check } = fixtures;
  const [table] = lane.claimTables([22]);
  const cookie = device.newCookie();
  const text = `udp,priority=40000,actions=learn(table=${table},cookie=${cookie},NXM_OF_ETH_SRC[])`;
  await device.addFlow(parseFlow(text));
  await send(fixtures, 1);
  check('a flow is learnt', (await device.flowsWithCookie(cookie)).length === 1);
}

const runs = {
  three: (fixtures) => send(fixtures, 3),
  five: (fixtures) => send(fixtures, 5),
  'script-throws': ({ device: { ports }, lane }) =>
    lane.play({ from: ports[0], to: ports[1], pktps: 100, frames: 1 }, () => {
      throw new Error('A slip in the script');
    }),
  async 'disturbed-once'(fixtures) {
    await send(fixtures, 2);
    if (fixtures.lane.stretch === 1) throw new Disturbed('A stall.');
  },
  'never-narrow': async ({ measure }) =>
    measure('time', { value: 1, low: 0, high: 2, unit: 's' }, { max: 1 }),
  async 'fail-is-final'({ check, lane }) {
    check('it held', lane.stretch > 1);
    throw new Disturbed('A stall.');
  },
  'too-many-tables': async ({ lane }) => void lane.claimTables([1, 2]),
  async 'misses-a-punt'({ lane, check }) {
    if (lane.stretch < 3) throw new Disturbed('A stall.');
    lane.doubtMissingPunt();
    check('the last trial keeps under the lowest cap', lane.packetInCap === 100);
  },
  learns: learn,
  'learns-too': learn,
  'claims-twice': async ({ lane }) => void [1, 2].map((table) => lane.claimTables([table])),
  'not-chosen': ({ device }) => device.addFlow({ priority: 0xffff }),
};

sideBySide(
  Object.entries(runs).map(([name, run]) => ({
    id: `own.${name}`,
    title: name,
    requirement: 'None.',
    run,
  })),
);

test('own.leaves-nothing', async ({ device, check }) => {
  const { entries } = await device.channel.query(flowStatsQuery());
  const owners = new Set(entries.map(({ cookie }) => cookie));
  check("only the rig's flows are left", owners.size === 1);
});
