// What every driver that logs in must survive. After each scenario the switch is as it was.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaNode } from 'execa';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { UndoLog } from '../../dist/harness/system/undo-log.js';
import { checkLogin, commandPlan, leftoversOn, startDriver } from '../support/drivers.js';
import { knownHostName } from '../../dist/harness/drivers/ssh/known-hosts.js';
import { StandInFolder } from '../../dist/harness/drivers/ssh/stand-in/folder.js';
import { makeHostKey, type StandIn } from '../../dist/harness/drivers/ssh/stand-in/launch.js';
import { projectRoot, scratchFile, scratchFolder } from '../support/command.js';
import { type Launcher, passwordOf } from '../support/stand-in.js';

export interface Vendor {
  /** Given no cables, its stand-in must open no socket but that for SSH. */
  launcher: Launcher;
  /** A topology's `device`, without `ssh`. */
  device: object;
  /** Regular expressions: for a command amid the set-up, after the first change, and for an undo. */
  midway: string;
  undoing: string;
}

const WRONG_PASSWORD = 'not-the-password-7';
/** Long enough that on a busy host only the stalled command runs into it. */
const SHORT_WAIT_SECONDS = 3;
const ports = [1, 2].map((port) => ({ port, interface: `host${port}` }));
const sflow = { period: 100, pollingSeconds: 20, headerBytes: 128, ports: [1, 2] };

function openBench(vendor: Vendor, standIn: StandIn) {
  const folder = new StandInFolder(standIn.folder);
  const [state, password] = [scratchFolder(), passwordOf(standIn.folder)];
  vi.stubEnv('XDG_STATE_HOME', state);
  folder.arrange();
  const [before, commandsBefore] = [folder.read('configuration'), folder.commands().length];
  const said: string[] = [];
  const written = (ssh = {}) => ({ ...vendor.device, ssh: { ...standIn.ssh, ...ssh } });
  const journals = () =>
    readdirSync(state, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.json'))
      .map((name) => readFileSync(join(state, name), 'utf8'));
  const failureOf = async (work: Promise<unknown>) => {
    const message = await work.then(
      () => 'It succeeded.',
      (error) => error.message,
    );
    said.push(message, ...journals());
    return message;
  };
  const start = async (ssh = {}) => {
    const device = await startDriver(written(ssh), { ports });
    said.push(JSON.stringify([device.identity, device.remarks]), ...journals());
    return device;
  };
  return {
    vendor,
    folder,
    password,
    before,
    said,
    journals,
    failureOf,
    start,
    ssh: standIn.ssh,
    settings: () => written(),
    commands: () => folder.commands().slice(commandsBefore),
    isChanged: () => folder.read('configuration') !== before,
    incidentHappens: () => vi.waitUntil(() => folder.incident()?.hasHappened, 60_000),
    startApart() {
      const argument = JSON.stringify({ device: written({ passwordEnv: 'PASSWORD' }), ports });
      const script = join(import.meta.dirname, 'driver-process.js');
      const options = { env: { PASSWORD: password }, reject: false, all: true, nodeOptions: [] };
      const child = execaNode(script, [argument], options);
      onTestFinished(() => void child.kill('SIGKILL'));
      return child;
    },
    /** The next run finds the switch changed, says so, and leaves it as it first was. */
    async recover() {
      expect(folder.read('configuration')).not.toBe(before);
      folder.arrange();
      expect(await leftoversOn(written())).not.toEqual([]);
      const device = await start();
      expect(device.remarks.join()).toContain('earlier run');
      await device.stop();
    },
  };
}

type Bench = ReturnType<typeof openBench>;

const scenarios: Record<string, (bench: Bench) => Promise<void>> = {
  async 'a run in which all goes well'({ start, isChanged, said }) {
    const device = await start();
    expect([isChanged(), device.emulated]).toEqual([true, true]);
    await device.sampling.sflow.start(sflow);
    await device.sampling.sflow.start({ ...sflow, period: 200 });
    said.push(await device.management.diagnostics());
    expect(await device.management.explainLoss()).toContain('has not rebooted');
    await device.stop();
    await device.stop();
  },

  async 'a check of the login, and a plan'({ settings, commands }) {
    expect((await commandPlan(settings(), { ports })).length).toBeGreaterThan(1);
    expect(commands()).toEqual([]);
    expect(await checkLogin(settings())).toMatchObject({ emulated: true });
    expect(await leftoversOn(settings())).toEqual([]);
  },

  async 'a wrong password'({ start, failureOf, commands }) {
    process.env.WRONG_PASSWORD = WRONG_PASSWORD;
    expect(await failureOf(start({ passwordEnv: 'WRONG_PASSWORD' }))).toMatch(
      /refused the login of \w+ with the password in WRONG_PASSWORD/,
    );
    expect([commands(), process.env.WRONG_PASSWORD]).toEqual([[], undefined]);
  },

  async 'an unknown host key, and a changed one'({ start, failureOf, commands, ssh }) {
    const other = `${knownHostName(ssh)} ${(await makeHostKey(false)).line}\n`;
    const unknown = await failureOf(start({ knownHosts: scratchFile('known', '') }));
    const changed = await failureOf(start({ knownHosts: scratchFile('known', other) }));
    expect(unknown).toMatch(/is not known: \S+ SHA256:/);
    expect(changed).toMatch(/has changed: .* but \S+known:1 has/);
    expect(commands()).toEqual([]);
    // The line that the message offers is the one that lets us in.
    await (await start({ knownHosts: scratchFile('known', changed.split('\n').at(-1)) })).stop();
  },

  async 'a stalled command'({ start, failureOf, folder, vendor }) {
    folder.arrange({ kind: 'stall', on: vendor.midway });
    const message = await failureOf(start({ timeoutSeconds: SHORT_WAIT_SECONDS }));
    expect(message).toContain(`stalled for ${SHORT_WAIT_SECONDS} s`);
    expect(folder.incident().hasHappened).toBe(true);
  },

  async 'a refused command'({ start, failureOf, folder, vendor }) {
    folder.arrange({ kind: 'refuse', on: vendor.midway });
    expect(await failureOf(start())).toMatch(/refused `.+`: ".+"/);
  },

  async 'a connection lost during set-up'({ start, failureOf, folder, vendor }) {
    folder.arrange({ kind: 'drop', on: vendor.midway });
    expect(await failureOf(start())).toContain('lost the SSH connection');
  },

  async 'a switch that stays away after that'({ start, failureOf, folder, vendor, recover }) {
    folder.arrange({ kind: 'vanish', on: vendor.midway });
    expect(await failureOf(start())).toMatch(
      /lost the SSH connection.* Not yet undone .* next run/s,
    );
    await recover();
  },

  async 'a refused undo'({ start, failureOf, folder, vendor, recover }) {
    const device = await start();
    folder.arrange({ kind: 'refuse', on: vendor.undoing });
    expect(await failureOf(device.stop())).toContain('Not yet undone');
    await recover();
  },

  async 'a connection lost during the undo'({ start, folder, vendor }) {
    const device = await start();
    folder.arrange({ kind: 'drop', on: vendor.undoing });
    await device.stop();
    expect(folder.incident().hasHappened).toBe(true);
  },

  async 'a second run, and then kill -9 of the first amid its set-up'(bench) {
    const { folder, vendor, failureOf, start, said } = bench;
    folder.arrange({ kind: 'freeze', on: vendor.midway });
    const first = bench.startApart();
    await bench.incidentHappens();
    const midway = folder.read('configuration');
    expect(await failureOf(start())).toContain('Another run is changing');
    expect(folder.read('configuration')).toBe(midway);
    first.kill('SIGKILL');
    said.push((await first).all);
    await bench.recover();
  },

  // Last, since this process can change no switch after it.
  async 'an interruption, before the driver is asked to stop'({ start, failureOf, isChanged }) {
    const device = await start();
    await UndoLog.closeAll();
    expect(isChanged()).toBe(false);
    expect(await failureOf(device.sampling.sflow.start(sflow))).toContain('The run is ending');
    await device.stop();
    expect(await failureOf(start())).toContain('The run is ending');
  },
};

export function labSafetyScenarios(vendor: Vendor) {
  let standIn: StandIn;
  beforeAll(async () => {
    const launch = (await import(join(projectRoot, vendor.launcher.module)))[vendor.launcher.name];
    standIn = await launch(mkdtempSync(join(tmpdir(), 'switchproof-test-')), []);
    return () => standIn.stop();
  });
  afterEach(() => void vi.unstubAllEnvs());
  afterAll(() => rmSync(standIn.folder, { recursive: true, force: true }));

  test.each(Object.entries(scenarios))('the switch is as it was after %s', async (_, scenario) => {
    const bench = openBench(vendor, standIn);

    await scenario(bench);

    expect(bench.folder.read('configuration')).toBe(bench.before);
    expect(bench.journals()).toEqual([]);
    for (const secret of [bench.password, WRONG_PASSWORD])
      expect([...bench.said, ...bench.commands()].join('\n')).not.toContain(secret);
  });
}
