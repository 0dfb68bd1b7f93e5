// A private Open vSwitch with one bridge.
import { z } from 'zod';
import { dial } from '../../openflow/connect.js';
import type { Link } from '../../openflow/link.js';
import { fieldsOf, mustBe } from '../../system/schema.js';
import type { DriverContext, RunningDevice } from '../driver.js';
import { virtualPortCount } from '../virtual-cables.js';
import { startPrivateOvs } from './private-ovs.js';
import { ovsSampling } from './sampling.js';

const BRIDGE = 'switch0';
/** On the loopback of the testbed's own network namespace, where nothing else listens. */
const CONTROL = { host: '127.0.0.1', port: 6653 };

export const ovsSettings = fieldsOf({
  driver: z.literal('ovs'),
  datapath: z.enum(['userspace', 'kernel'], mustBe('userspace or kernel')).default('userspace'),
  portCount: virtualPortCount,
});

export async function startOvsDevice(
  { datapath, portCount }: z.infer<typeof ovsSettings>,
  { runtimeDir, layCables, bridge }: DriverContext,
): Promise<RunningDevice> {
  const [ovs, cables] = await Promise.all([
    bridge?.ovs ?? startPrivateOvs(runtimeDir, datapath),
    layCables(portCount),
  ]);
  const name = bridge?.name ?? BRIDGE;
  const datapathType = datapath === 'kernel' ? 'system' : 'netdev';
  await ovs.vsctl(
    ['--may-exist', 'add-br', name],
    ['set', 'bridge', name, `datapath_type=${datapathType}`, 'fail_mode=secure'],
    ['set', 'bridge', name, 'protocols=OpenFlow10,OpenFlow13', 'other_config:disable-in-band=true'],
    ['set-controller', name, `ptcp:${CONTROL.port}:${CONTROL.host}`],
    ...cables.flatMap(({ port, switchInterface }) => [
      ['--may-exist', 'add-port', name, switchInterface],
      ['set', 'interface', switchInterface, `ofport_request=${port}`],
    ]),
  );
  return {
    ports: cables,
    emulated: false,
    deviations: {},
    seeded: [],
    ...ovsSampling(ovs, name, cables),
    connect: (versions): Promise<Link> => dial(CONTROL, versions),
    postMortem: (): string | undefined => ovs.vswitchd.postMortem(),
    stop: (): Promise<void> => ovs.stop(),
  };
}
