// The project's own switch, as a process on veths, with any faults and variants that are asked for.
import { join } from 'node:path';
import { z } from 'zod';
import { dial } from '../../openflow/connect.js';
import type { Link } from '../../openflow/link.js';
import { quirksNamed } from '../../switch/catalogue.js';
import { READY, switchCommand } from '../../switch/launch.js';
import { startDaemon } from '../../system/daemon.js';
import { fieldsOf } from '../../system/schema.js';
import type { Deviations } from '../deviations.js';
import type { DriverContext, RunningDevice } from '../driver.js';
import { virtualPortCount } from '../virtual-cables.js';
import { nameList } from './names.js';
import { referenceSampling } from './sampling.js';

/** On the loopback of the testbed's own network namespace, where nothing else listens. */
const CONTROL = { host: '127.0.0.1', port: 6653 };

export const referenceSettings = fieldsOf({
  driver: z.literal('reference'),
  faults: nameList('fault'),
  variants: nameList('variant'),
  portCount: virtualPortCount,
});

export async function startReferenceDevice(
  { faults, variants, portCount }: z.infer<typeof referenceSettings>,
  { layCables, runtimeDir }: DriverContext,
): Promise<RunningDevice> {
  const cables = await layCables(portCount);
  const seeded = [...new Set([...faults, ...variants])];
  const managementPath = join(runtimeDir, 'switch.sock');
  const command = switchCommand({
    ports: cables.map(({ port, switchInterface }) => ({ port, interface: switchInterface })),
    listen: [CONTROL],
    connect: [],
    datapathId: '1',
    quirks: seeded,
    managementPath,
  });
  const daemon = startDaemon('The reference switch', command);
  try {
    await daemon.until(() => daemon.output().includes(READY));
  } catch (error) {
    await daemon.stop();
    throw error;
  }
  return {
    ports: cables,
    emulated: true,
    deviations: quirksNamed(seeded).reduce<Deviations>(
      (declared, { declares }) => ({ ...declared, ...declares }),
      { counterRefreshSeconds: 0 },
    ),
    seeded,
    ...referenceSampling(managementPath, cables),
    connect: (versions): Promise<Link> => dial(CONTROL, versions),
    postMortem: (): string | undefined => daemon.postMortem(),
    stop: (): Promise<void> => daemon.stop(),
  };
}
