// The `openflow` driver, against a real Open vSwitch that the harness did not start.
// Runs that mostly wait do so side by side, each in a lab of its own.
import { expect, test } from 'vitest';
import { runToEnd, scratchFolder, startRun, switchproof } from '../support/command.js';
import {
  cabledAs,
  doctor,
  honest,
  type Lab,
  labState,
  ofctl,
  startHoldingRun,
  switchState,
  whileStopped,
} from '../support/lab-state.js';
import { labAddresses, labTopology, startLab } from '../support/lab.js';

test('a switch that dials in is tested by port names, and left as it was, after Ctrl-C too', async () => {
  const lab = await startLab();
  const dialIn =
    'set bridge lab fail_mode=secure -- set-controller lab tcp:127.0.0.1:6700 -- set controller lab max_backoff=1000';
  await lab.exec('ovs-vsctl', ...dialIn.split(' '));
  await ofctl(lab, 'add-meter', 'meter=1,kbps,band=type=drop,rate=77');
  await ofctl(lab, 'add-flow', 'in_port=3,actions=meter:1');
  const before = await labState(lab);
  const ports = [1, 2].map((port) => ({ port: `port${port}`, interface: `host${port}` }));
  const topology = labTopology({ listen: '127.0.0.1:6700' }, ports);
  const cases = ['--grep', 'meter.table.(read-back|delete-all|full|rate-zero)$'];
  const run = await startHoldingRun(lab, topology, '--take-over', ...cases);
  expect(await ofctl(lab, 'dump-meters')).toContain('rate=4321');

  run.child.kill('SIGINT');

  const { result, byId } = await run.ended();
  expect(await labState(lab)).toEqual(before);
  expect(result.device.ports.map(({ port }) => port)).toEqual([1, 2]);
  expect(result.run.stoppedBecause).toBe('The run was interrupted.');
  expect(byId['meter.table.read-back'].verdict).toBe('pass');
  expect(byId['meter.table.delete-all'].verdict).toBe('pass');
  expect(result.run.heldBack.map(({ id }) => id)).toEqual([
    'meter.table.full',
    'meter.table.rate-zero',
  ]);
});

async function swapCables(lab: Lab, names: string[], seen: string) {
  const { exitCode, result } = await runToEnd(
    ['meter', '--topology', honest(cabledAs(...names))],
    lab.inside,
  );

  expect(result.cases).toMatchObject([
    { id: 'rig.ports', verdict: 'error', reason: expect.stringContaining(seen) },
  ]);
  expect(result.run).toMatchObject({
    complete: false,
    stoppedBecause: expect.stringContaining('not sound'),
  });
  expect(exitCode).toBe(3);
}

async function callTheUnreachable(lab: Lab, device: object, message: RegExp) {
  const { exitCode, stderr, result } = await runToEnd(
    ['rig', '--topology', labTopology(device)],
    lab.inside,
  );
  expect(stderr).toMatch(message);
  expect(stderr.split('\n')).toHaveLength(1);
  expect([exitCode, result.run.complete]).toEqual([3, false]);
}

async function nameBadInterfaces(lab: Lab) {
  const attempt = async (name: string, port: number | string = 2) => {
    const topology = honest([
      { port: 1, interface: 'host1' },
      { port, interface: name },
    ]);
    const { exitCode, stderr } = await switchproof(
      ['run', 'rig', '--topology', topology, '--out', scratchFolder()],
      lab.inside,
    );
    return `${exitCode} ${stderr}`;
  };
  expect(await attempt('host2', 9)).toMatch(
    /^2 .*lab.yaml:8: ports\[1\].port names 9.* 2 \(port2\)/,
  );
  expect(await attempt('host9')).toMatch(
    /^2 .*lab.yaml:9: ports\[1\].interface names host9.*Spare interfaces: .*host2/,
  );
  await lab.exec('ip', 'address', 'add', '198.18.7.1/24', 'dev', 'host2');
  expect(await attempt('host2')).toMatch(/^2 .*has the address 198.18.7.1/);
  await lab.exec('ip', 'route', 'add', '198.18.8.0/24', 'dev', 'host3', 'table', '7');
  expect(await attempt('host3')).toMatch(/^2 .*carries the route to 198.18.8.0\/24/);
  await lab.exec('ip', 'route', 'flush', 'table', '7');
  await lab.exec('ip', 'link', 'add', 'guest', 'link', 'host3', 'type', 'macvlan');
  expect(await attempt('host3')).toMatch(/^2 .*carries guest/);
}

async function startUnplugged(lab: Lab) {
  await lab.exec('ip', 'link', 'set', 'port2', 'down');
  const before = await labState(lab);
  await callTheUnreachable(lab, { connect: labAddresses.honest }, /^host2 has no link/);
  expect(await labState(lab)).toEqual(before);
}

test('a wrong cable, address or interface stops a run at its start, and the switch is not blamed', async () => {
  const scenarios = [
    startUnplugged,
    nameBadInterfaces,
    async (lab: Lab) => {
      await swapCables(lab, ['host1', 'host3', 'host2'], 'cable listed for port 3');
      await callTheUnreachable(
        lab,
        { connect: labAddresses.nothing },
        /cannot be reached: nothing listens/,
      );
      await callTheUnreachable(
        lab,
        { connect: labAddresses.honest, datapathId: '7' },
        /^Another datapath/,
      );
      await callTheUnreachable(lab, { connect: labAddresses.silent }, /sent no OpenFlow hello/);
      await callTheUnreachable(
        lab,
        { connect: labAddresses.ssh },
        /does not speak OpenFlow|closed the connection/,
      );
      await callTheUnreachable(
        lab,
        { listen: '127.0.0.1:6701', waitSeconds: 1 },
        /No switch dialled 127.0.0.1:6701/,
      );
    },
  ];
  await Promise.all(scenarios.map(async (scenario) => scenario(await startLab())));
});

const setLinks = (lab: Lab, state: string, ...names: string[]) =>
  lab.exec('sh', '-c', names.map((name) => `ip link set ${name} ${state}`).join('; '));

interface Incident {
  cause(lab: Lab): Promise<unknown>;
  said: RegExp;
  /** Whether the switch is there at the end, to be compared with how it was. */
  survives?: boolean;
  /** The control channel stays, so the case goes on until it is released. */
  isOfCable?: boolean;
  /** Makes the switch reachable again, for a later run to put it back. */
  mend?(lab: Lab): Promise<unknown>;
}

const incidents: Record<string, Incident> = {
  'a freeze': {
    cause: (lab) => lab.signalSwitch('SIGSTOP'),
    said: /6653 has answered nothing.* It still has link, so its OpenFlow agent has stopped.* the next run.* puts it back/,
    mend: (lab) => lab.signalSwitch('SIGCONT'),
  },
  'a power cut': {
    async cause(lab) {
      await lab.signalSwitch('SIGKILL');
      await setLinks(lab, 'down', 'port1', 'port2');
    },
    said: /6653 (closed|dropped) the connection.* it is rebooting or has lost power/,
  },
  'a reboot': {
    cause: (lab) => lab.reboot(),
    said: /The switch has rebooted.* It was put back as it was found/,
    survives: true,
  },
  'a dropped control channel': {
    // By its socket, since its pidfile is of another namespace.
    cause: (lab) =>
      lab.exec('sh', '-c', 'ovs-appctl -t "$OVS_RUNDIR"/ovs-vswitchd.*.ctl bridge/reconnect lab'),
    said: /Only the control channel dropped.* It was put back as it was found/,
    survives: true,
  },
  'a cable that is pulled and put back': {
    cause: (lab) => setLinks(lab, 'down', 'port2').then(() => setLinks(lab, 'up', 'port2')),
    isOfCable: true,
    said: /^host2 lost its link for a moment\./,
    survives: true,
  },
  'a pulled cable': {
    cause: (lab) => setLinks(lab, 'down', 'port2'),
    isOfCable: true,
    said: /^host2 has no link\. Check its cable and the switch's port\.$/,
    survives: true,
  },
};

async function endure(name: string, { cause, said, survives, isOfCable, mend }: Incident) {
  const lab = await startLab();
  const before = await switchState(lab);
  const run = await startHoldingRun(lab, honest());

  if (isOfCable) await cause(lab).then(run.release);
  else await whileStopped(run, () => cause(lab));

  const { exitCode, stderr, result } = await run.ended();
  expect(stderr, name).toMatch(said);
  expect(
    result.cases.map(({ verdict }) => verdict),
    name,
  ).toEqual(['pass', 'error']);
  expect([exitCode, result.run.complete], name).toEqual([3, false]);
  expect(result.run.deviceAtEnd, name).toEqual(isOfCable ? result.device : undefined);
  if (mend) {
    await mend(lab);
    expect((await doctor(lab.inside, honest())).stdout).toContain('that an earlier run had left');
  }
  if (survives || mend) expect(await switchState(lab), name).toEqual(before);
}

test('an incident in mid-run is named for what it is, fails no case, and keeps the finished ones', async () => {
  // Two at a time. The freeze, which comes first, mostly waits.
  const queue = Object.entries(incidents);
  const work = async () => {
    for (let next = queue.shift(); next; next = queue.shift()) await endure(...next);
  };
  await Promise.all([work(), work()]);
});

test('a failed run puts all back and reads the identity again, and a waiter checks its interfaces again', async () => {
  const lab = await startLab();
  const before = await labState(lab);
  const run = await startHoldingRun(lab, honest());

  const waiter = startRun(
    ['rig', '--wait', '--topology', honest(cabledAs('host1', 'host3'))],
    lab.inside,
  );
  await waiter.printed('Waiting for it');

  await lab.exec('ovs-vsctl', 'set', 'bridge', 'lab', 'other_config:dp-sn=another');
  await lab.exec('ip', 'address', 'add', '198.18.7.1/24', 'dev', 'host3');
  run.release();

  const { exitCode, result } = await run.ended();
  expect([exitCode, result.run.complete]).toEqual([1, true]);
  expect(result.device.serialNumber).not.toBe('another');
  expect(result.run.deviceAtEnd).toEqual({ ...result.device, serialNumber: 'another' });
  expect(await waiter.ended()).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('host3, which has the address'),
  });
  expect(await labState(lab)).toEqual(before);
});
