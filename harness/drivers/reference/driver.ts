// The project's own switch, as a process on veths, with any faults and variants that are asked for.
import { dial } from '../../openflow/connect.js';
import { quirksNamed } from '../../switch/catalogue.js';
import { SwitchProcess } from '../../switch/switch-process.js';
import { defineDriver, type SettingsOf } from '../define-driver.js';
import type { Deviations } from '../deviations.js';
import type { DriverContext, RunningDevice } from '../device.js';
import { virtualPortCount } from '../virtual-cables.js';
import { nameList } from './names.js';
import { referenceSampling } from './sampling.js';

/** On the loopback of the testbed's own network namespace, where nothing else listens. */
const CONTROL = { host: '127.0.0.1', port: 6653 };

const settings = {
  faults: nameList('fault'),
  variants: nameList('variant'),
  portCount: virtualPortCount,
};

async function start(
  { faults, variants, portCount }: SettingsOf<typeof settings>,
  { layCables, runtimeDir, onStop }: DriverContext,
): Promise<RunningDevice> {
  const cables = await layCables(portCount);
  const seeded = [...new Set([...faults, ...variants])];
  const running = new SwitchProcess(runtimeDir);
  onStop(() => running.run());
  await running.run({
    ports: cables.map(({ port, switchInterface }) => ({ port, interface: switchInterface })),
    listen: [CONTROL],
    connect: [],
    datapathId: '1',
    quirks: seeded,
  });
  return {
    deviations: quirksNamed(seeded).reduce<Deviations>(
      (declared, { declares }) => ({ ...declared, ...declares }),
      { counterRefreshSeconds: 0 },
    ),
    seeded,
    openflow: { connect: (versions) => dial(CONTROL, versions) },
    sampling: referenceSampling(running.management, cables),
    postMortem: () => running.postMortem(),
  };
}

export const referenceDriver = defineDriver({
  name: 'reference',
  settings,
  virtual: true,
  emulated: true,
  setsUpSflow: true,
  start,
});
