// The doctor, the lock and recovery with the drivers that log in, against stand-ins that outlive a run.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startRun } from '../support/command.js';
import {
  cabledAs,
  correctedPorts,
  doctor,
  hostState,
  killWholly,
  startHoldingRun,
} from '../support/lab-state.js';
import { execIn } from '../support/lab.js';
import { procurveLauncher } from '../support/procurve.js';
import { pica8Launcher, startCabledStandIn } from '../support/stand-in.js';

const textsIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));

test.for([
  ['pica8', pica8Launcher],
  ['procurve', procurveLauncher],
] as const)(
  '%s: swapped cables, two runs at once, and kill -9 leave the switch as it was',
  async ([driver, launcher]) => {
    const standIn = await startCabledStandIn(launcher);
    const state = async () => ({
      configuration: standIn.folder.read('configuration'),
      host: await hostState({ exec: execIn(standIn.inside) }, ['host1', 'host2']),
      journals: textsIn(standIn.state),
    });
    const before = await state();
    const swapped = standIn.topology({ driver }, cabledAs('host2', 'host1'));

    const checked = await doctor(standIn.prefix, swapped);
    expect(checked.stdout).toMatch(
      /ok +Login .*emulated.*host2 is cabled to port 2 \S+ not to port 1 .*1 problem/s,
    );
    expect(checked.exitCode).toBe(3);
    expect(await state()).toEqual(before);

    const corrected = standIn.topology({ driver }, correctedPorts(checked.stdout));
    const first = await startHoldingRun({ inside: standIn.prefix }, corrected);
    const [during, commands] = [await state(), standIn.folder.commands()];
    expect(during.configuration).not.toEqual(before.configuration);
    const second = startRun(['rig', '--topology', swapped, '--wait'], standIn.prefix);
    await second.printed('Waiting for it');
    expect([await state(), standIn.folder.commands()]).toEqual([during, commands]);
    const commandLines = first
      .processes()
      .map((pid) => readFileSync(`/proc/${pid}/cmdline`, 'utf8'));

    await killWholly(first);

    const { exitCode, output, result } = await second.ended();
    expect(output).toContain(`(process ${first.child.pid}: switchproof`);
    expect(output).toMatch(/Undid .*an earlier run had left/);
    expect(result.cases, output).toMatchObject([{ id: 'rig.ports', verdict: 'error' }]);
    expect(exitCode).toBe(3);
    expect(result.run.deviceAtEnd).toEqual(result.device);
    expect(await state()).toEqual(before);
    const said = [checked.all, (await first.child).all, output, commandLines, during.journals];
    const written = [first.out, second.out].map(textsIn);
    expect([said, written].join()).not.toContain(standIn.password);
  },
);
