import { expect, test } from 'vitest';
import { scratchFolder, switchproof } from '../support/command.js';
import {
  cabledAs,
  correctedPorts,
  doctor,
  honest,
  type Lab,
  labState,
  ofctl,
} from '../support/lab-state.js';
import { labAddresses, labTopology, startLab } from '../support/lab.js';

/** Also checks that it leaves the switch and the host as they were. */
async function consult(lab: Lab, topology: string, ...flags: string[]) {
  const before = await labState(lab);
  const { stdout, exitCode } = await doctor(lab.inside, topology, ...flags);
  expect(await labState(lab)).toEqual(before);
  return { stdout, exitCode, problems: stdout.match(/(?<=^PROBLEM +)\w+/gm) ?? [] };
}

test('swapped cables are traced, and the corrected block passes', async () => {
  const lab = await startLab();
  await lab.exec('ip', 'link', 'set', 'host3', 'down');
  const swapped = [
    { port: 'port2', interface: 'host3' },
    { port: 'port1', interface: 'host2' },
  ];

  const { stdout, exitCode, problems } = await consult(lab, honest(swapped));

  expect(stdout).toMatch(
    /host3 is up at 10 Gbit\/s.*host3 is cabled to port 3 \(port3\), not to port 2 \(port2\)/s,
  );
  expect([exitCode, problems]).toEqual([3, ['Cables']]);
  expect(correctedPorts(stdout)).toEqual(
    [2, 3].map((port) => ({ port: `port${port}`, interface: `host${port}` })),
  );
  const again = await consult(lab, honest(correctedPorts(stdout)));
  expect([again.exitCode, again.problems]).toEqual([0, []]);
});

async function manyMistakes(lab: Lab) {
  await lab.exec('ip', 'address', 'add', '198.18.7.1/24', 'dev', 'host3');
  await ofctl(lab, 'add-flow', 'priority=60000,actions=drop');
  const sentByHost3 = async () =>
    JSON.parse(await lab.exec('ip', '-j', '-s', 'link', 'show', 'host3'))[0].stats64.tx;
  const before = await sentByHost3();
  const ports = [{ port: 9, interface: 'host1' }, ...cabledAs('', 'host2', 'host3').slice(1)];

  const { stdout, exitCode, problems } = await consult(lab, honest(ports));

  expect([exitCode, problems]).toEqual([2, ['Interfaces', 'Flows', 'Ports', 'Cables']]);
  expect(stdout.match(/Fix: /g)).toHaveLength(4);
  expect(correctedPorts(stdout)).toContainEqual({ port: 1, interface: 'host1' });
  expect(await sentByHost3()).toEqual(before);
}

async function unplugged(lab: Lab) {
  await lab.exec('ip', 'link', 'set', 'port2', 'down');
  const { stdout, exitCode, problems } = await consult(
    lab,
    honest(cabledAs('host1', 'host2', 'host3')),
  );
  expect(stdout).toMatch(
    /host2 has no link.*port 2 \(port2\) is disabled.*ok +Cables +host3 is cabled to port 3/s,
  );
  expect([exitCode, problems]).toEqual([3, ['Links', 'Ports']]);
}

async function cabledElsewhere(lab: Lab) {
  await lab.exec('ip', 'link', 'add', 'near', 'type', 'veth', 'peer', 'name', 'far');
  await lab.exec('ovs-vsctl', 'del-port', 'port2');
  const ports = [
    { port: 1, interface: 'host2' },
    { port: 3, interface: 'near' },
    { port: 7, interface: 'far' },
  ];
  const { stdout } = await consult(lab, honest(ports));
  expect(stdout).toMatch(
    /host2 has link, but no frame shows a way.*Frames from near reach far without/s,
  );
  expect(stdout).not.toMatch(/is cabled to|^ports:/m);
}

async function otherHostsRun(lab: Lab) {
  await ofctl(lab, 'add-flow', 'cookie=0x7377707200000000,in_port=3,actions=drop');
  const { stdout, exitCode } = await consult(lab, honest());
  expect(stdout).toMatch(/1 flow of a switchproof run that this host has no undo log of/);
  expect(exitCode).toBe(3);
  expect((await doctor(lab.inside, honest(), '--take-over')).exitCode).toBe(0);
  expect(await ofctl(lab, 'dump-flows')).not.toContain('in_port=3');

  const unreachable = await consult(lab, labTopology({ connect: labAddresses.nothing }));
  expect(unreachable.stdout).toMatch(/nothing listens.*\n +Fix: Enable OpenFlow.*\nok +Links/);
  expect([unreachable.exitCode, unreachable.problems]).toEqual([3, ['Control']]);
}

test('every problem gets its line and its fix, and the checks go on past it', async () => {
  const scenarios = [unplugged, manyMistakes, cabledElsewhere, otherHostsRun];
  await Promise.all(scenarios.map(async (scenario) => scenario(await startLab())));
});

test('a virtual testbed is checked too, in OpenFlow 1.0 as well', async () => {
  const { stdout, exitCode } = await doctor([], 'ovs-1.0');
  expect(stdout).toMatch(/OpenFlow 1\.0.*host4 is cabled to port 4.*No problem found/s);
  expect(exitCode).toBe(0);
});

test('missing tools are named with their packages', async () => {
  const { stdout, exitCode } = await switchproof(['doctor'], [], { PATH: scratchFolder() });
  expect(stdout).toMatch(
    /Not installed: dumpcap, .*\n +Fix: sudo apt-get install wireshark-common tcpreplay/,
  );
  expect(exitCode).toBe(3);
});
