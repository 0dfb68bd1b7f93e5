// A switch and a host that are in other use: refusal, the lock, take-over, kill -9 and recovery.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runToEnd, startRun } from '../support/command.js';
import {
  doctor,
  honest,
  hostState,
  killWholly,
  type Lab,
  labState,
  ofctl,
  startHoldingRun,
} from '../support/lab-state.js';
import { labAddresses, labTopology, startLab } from '../support/lab.js';

/** The run's own meter and group have the id 1 too. */
const OWNERS_RULES = `
  add-meter meter=1,kbps,burst,stats,band=type=drop,rate=77,burst_size=9
  add-group group_id=9,type=all,bucket=output:3
  add-group group_id=1,type=indirect,bucket=group:9
  add-flow cookie=0xabc,priority=65000,in_port=1,actions=meter:1,group:1
  add-flow table=3,idle_timeout=900,send_flow_rem,reg2=5,tcp,tp_dst=80,actions=load:1->NXM_NX_REG0[],resubmit(,4)
  add-flow table=4,ip,ct_state=+trk+new,actions=ct(commit),learn(table=5,NXM_OF_ETH_DST[]=NXM_OF_ETH_SRC[],output:NXM_OF_IN_PORT[])
  add-flow table=1,priority=0,actions=meter:1,controller`;

const HOST_SETTINGS = `
  ethtool -K host1 gro on gso on
  ip address add fe80::77/64 dev host1
  ip link set host2 down mtu 1400
  ip link add host4 type veth peer name port4
  for name in host4 port4; do ip link set $name up; done
  ovs-vsctl add-port lab port4`;

async function putInService(lab: Lab) {
  for (const line of OWNERS_RULES.trim().split('\n')) {
    const [command, rule] = line.trim().split(' ');
    await ofctl(lab, command, rule);
  }
  await lab.exec('sh', '-ec', HOST_SETTINGS);
}

test('a switch in service is refused, taken over by one run at a time, and put back after kill -9', async () => {
  const lab = await startLab();
  await putInService(lab);
  const before = await labState(lab);

  const refused = await runToEnd(['rig', '--topology', honest()], lab.inside);
  expect(refused.stderr).toMatch(
    /holds 3 flows, 2 groups and 1 meter that.*\n {2}meter=1,.*in_port=1.*--take-over/s,
  );
  expect(refused.stderr).not.toMatch(/NORMAL|priority=0/);
  expect([refused.exitCode, refused.result.cases]).toEqual([3, []]);
  expect(await labState(lab)).toEqual(before);

  const confused = labTopology({ connect: labAddresses.confused });
  const broken = await runToEnd(['rig', '--topology', confused, '--take-over'], lab.inside);
  expect(broken.output).toMatch(/Took over 3 flows.*with another kind of reply/s);
  expect(await labState(lab)).toEqual(before);

  const holder = await startHoldingRun(lab, honest(), '--take-over');
  const during = await labState(lab);
  expect(JSON.stringify(during)).not.toMatch(
    /0xabc|rate=77|group_id=9|generic-receive-offload: on|inet6/,
  );
  expect(await hostState(lab, ['host2'])).toMatch(/^1\n<.*,UP,LOWER_UP> mtu 1500$/m);
  expect(readFileSync(join(holder.out, 'taken-over.txt'), 'utf8').match(/^add-\w+/gm)).toHaveLength(
    6,
  );

  const otherCables = [3, 4].map((port) => ({ port: `port${port}`, interface: `host${port}` }));
  // It must recover in the holder's version, and not in its own.
  const pinned = labTopology({ connect: labAddresses.honest }, undefined, { openflow: '1.0' });
  const waiter = startRun(['rig', '--topology', pinned, '--wait', '--take-over'], lab.inside);
  const heldBy = `is held by \\S+ since \\d{4}-.* UTC \\(process ${holder.child.pid}: switchproof .*run --take-over --topology`;
  const rival = await runToEnd(['rig', '--topology', honest()], lab.inside);
  expect(rival.stderr).toMatch(new RegExp(`host1 ${heldBy}.* Add --wait`));
  expect(rival.exitCode).toBe(3);
  for (const [connect, thing] of [
    [labAddresses.honest, 'the switch at 127.0.0.1:6653'],
    [labAddresses.detuned, 'the switch with datapath id \\w+'],
  ]) {
    const { stdout, exitCode } = await doctor(
      lab.inside,
      labTopology({ connect }, otherCables),
      '--take-over',
    );
    expect(stdout).toMatch(new RegExp(`PROBLEM .*${thing} ${heldBy}`));
    expect(exitCode).toBe(3);
  }
  await waiter.printed('Waiting for it');
  expect(await labState(lab)).toEqual(during);

  await killWholly(holder);

  const { result, output } = await waiter.ended();
  expect(output).toContain('An earlier run had left its settings on host1, host2.');
  expect(output).toMatch(/Removed \d+ flows, 1 group and 1 meter that an earlier run had left/);
  expect(output).toContain('Put back 4 flows, 2 groups and 1 meter');
  expect(result.run.stoppedBecause).toContain('OpenFlow 1.0 may not show all of them');
  expect(await labState(lab)).toEqual(before);
  expect(readdirSync(lab.journalFolder)).toEqual([]);
});
