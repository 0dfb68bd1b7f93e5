// The process that owns the testbed and the control channel for one run, inside the sandbox.
import { rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { Findings } from '../fixtures/findings.js';
import { type Channel, Refusal } from '../openflow/channel.js';
import type { Link } from '../openflow/link.js';
import { ReservedMeter } from '../openflow/reserved.js';
import { Inexpressible, OPENFLOW_10 } from '../openflow/versions.js';
import type { CaseResult, Result } from '../report/record.js';
import { writeReports, writeResult } from '../report/result-folder.js';
import { ExitStatus, exitStatusOf } from '../report/tally.js';
import { caseLines, deviceLine, plainText, summaryLines } from '../report/terminal.js';
import type { Ledger } from '../session/cookies.js';
import { type Claim, claimHost } from '../session/host.js';
import type { WatchedTestbed } from '../session/link-watch.js';
import { Relay, watchForSilence } from '../session/relay.js';
import { installRigFlows, removeRigFlows } from '../session/rig-flows.js';
import type { RunContext } from '../session/run-context.js';
import { startSamplingService } from '../session/sampling.js';
import { SecondConnection } from '../session/second-connection.js';
import { beginStay, lockRequestOf, type Stay, tellUser, usableTables } from '../session/session.js';
import { deviceRecord, freshDeviceRecord, networkRecord } from '../session/testbed-record.js';
import { failAfter, InputError, messageOf } from '../system/errors.js';
import { INTERRUPTED, unlessInterrupted } from '../system/interruption.js';
import { packageRoot } from '../system/shipped-files.js';
import { Journal } from '../system/undo-log.js';
import { type Isolation, prepareSandbox } from '../testbed/sandbox.js';
import { openTestbed, type Testbed } from '../testbed/testbed.js';
import { serveDiagnostics } from './failures/diagnostics.js';
import type { Job } from './job.js';
import { perform } from './steps.js';

async function existingMeters(channel: Channel): Promise<number[]> {
  const idsOf = async (meterId: number): Promise<number[]> => {
    try {
      const { entries } = await channel.query({ type: 'meterConfig', meterId });
      return entries.map((entry) => entry.meterId);
    } catch (error) {
      if (error instanceof Refusal || error instanceof Inexpressible) return [];
      throw error;
    }
  };
  return [...(await idsOf(ReservedMeter.all)), ...(await idsOf(ReservedMeter.controller))];
}

async function contextOf(job: Job, testbed: Testbed, runtimeDir: string): Promise<RunContext> {
  const { deviations, ports, layout, channel } = testbed;
  return {
    runtimeDir,
    outDir: job.outDir,
    relayPath: join(runtimeDir, 'control.sock'),
    seed: job.result.run.seed,
    replayPath: job.request.replay && resolve(job.request.replay),
    profile: job.profile,
    ports,
    layout,
    tables: usableTables(testbed),
    deviations,
    foreignMeters: await existingMeters(channel),
    stages: [],
  };
}

function saveProgress({ result, outDir }: Job, runtimeDir?: string): void {
  result.run.durationMs = Date.now() - Date.parse(result.run.startedAt);
  if (runtimeDir !== undefined) result.findings = new Findings(runtimeDir).all();
  writeResult(outDir, result);
}

function record(job: Job, results: readonly CaseResult[], runtimeDir: string): void {
  const { cases, run } = job.result;
  const lines = results.map((one) => caseLines(one, cases.push(one), run.planned));
  saveProgress(job, runtimeDir);
  console.log(lines.join('\n'));
}

/** Lends the switch to the cases. Gives what went wrong. */
async function runCasesOn(
  job: Job,
  testbed: WatchedTestbed,
  context: RunContext,
  stay: Stay,
  interrupt: AbortSignal,
): Promise<(string | undefined)[]> {
  const { channel, device } = testbed;
  const { runtimeDir, relayPath } = context;
  const newLedger = (): Ledger => stay.newLedger(context.foreignMeters, channel.link.version);
  const setUpLedger = newLedger();
  const relay = new Relay(setUpLedger);
  const second = new SecondConnection({
    first: channel.link,
    isPinned: job.topology.openflow !== undefined,
    connect: (versions): Promise<Link> => device.connect(versions),
    relayPath,
    ledger: stay.newLedger([], OPENFLOW_10),
  });
  stay.beforeEnd(async () => {
    for (const ledger of [relay.ledger, setUpLedger]) await ledger.undo(channel);
    await removeRigFlows(channel, context);
  });
  const stops: (() => void | Promise<void>)[] = [];
  const reasons: (string | undefined)[] = [];
  try {
    await relay.listen(relayPath, () => Promise.resolve(channel.link));
    stops.push(() => relay.stop());
    stops.push(await serveDiagnostics(device, context));
    stops.push(await startSamplingService(job.topology, device, runtimeDir));
    stops.push(() => second.close());
    await second.listen();
    await installRigFlows(channel, context);
    const onResults = (results: CaseResult[]): void => record(job, results, runtimeDir);
    const keepSetUp = async (): Promise<void> => {
      if (job.setup.length > 0) context.foreignMeters = await existingMeters(channel);
      relay.ledger = newLedger();
    };
    const tidy = (): Promise<unknown> => relay.ledger.undo(channel);
    reasons.push(
      ...(await perform({ job, testbed, context, interrupt, onResults, keepSetUp, tidy })),
    );
  } catch (error) {
    reasons.push(messageOf(error));
  }
  for (const stop of stops) {
    try {
      await stop();
    } catch (error) {
      reasons.push(messageOf(error));
    }
  }
  return reasons;
}

async function useTestbed(
  job: Job,
  testbed: Testbed,
  runtimeDir: string,
  interrupt: AbortSignal,
): Promise<string | undefined> {
  const { result } = job;
  const { driver } = job.topology.device;
  watchForSilence(testbed.channel.link);
  result.device = deviceRecord(driver, testbed);
  result.network = testbed.network && networkRecord(testbed.network.graph);
  console.log(deviceLine(result.device));
  tellUser([testbed.device.remarks ?? [], testbed.network?.remarks ?? []].flat());
  const stay = await beginStay(job, testbed, runtimeDir, interrupt);
  const reasons: (string | undefined)[] = [];
  // From here on the switch is changed, so nothing may get past `stay.end`.
  try {
    const context = await contextOf(job, testbed, runtimeDir);
    const watched = { ...testbed, links: stay.links };
    reasons.push(...(await runCasesOn(job, watched, context, stay, interrupt)));
    // After Ctrl-C, the little time that is left belongs to the clean-up.
    if (!interrupt.aborted) result.run.deviceAtEnd = await freshDeviceRecord(driver, testbed);
  } catch (error) {
    reasons.push(messageOf(error));
  }
  return joinReasons([...reasons, ...(await stay.end())]);
}

/** Without those that an earlier one has said already, as when a lost switch also stops the clean-up. */
function joinReasons(reasons: readonly (string | undefined)[]): string | undefined {
  const text = reasons.reduce<string>(
    (said, next = '') => (said.includes(next) ? said : `${said} ${next}`),
    '',
  );
  return text.trim() || undefined;
}

async function conduct(
  job: Job,
  isolation: Isolation,
  interrupt: AbortSignal,
): Promise<string | undefined> {
  const files = [...new Set(job.cases.map(({ file }) => file)), job.request.replay ?? '.'];
  const pathsInUse = [packageRoot, process.execPath, '.', job.outDir, ...files];
  const runtimeDir = await prepareSandbox(isolation, pathsInUse);
  let testbed: Testbed | undefined;
  // A driver that was interrupted as it started has not been handed over, but its journal is open.
  const close = (): Promise<void> => testbed?.close() ?? Journal.closeAll();
  try {
    const opening = openTestbed(job.topology, runtimeDir, job.request.takeOver);
    testbed = await unlessInterrupted(opening, interrupt);
    const stoppedBecause = await useTestbed(job, testbed, runtimeDir, interrupt);
    return joinReasons([stoppedBecause, await close().then(() => undefined, messageOf)]);
  } catch (error) {
    return await failAfter(error, close);
  } finally {
    await rm(runtimeDir, { recursive: true, force: true });
  }
}

function conclude({ run, cases }: Result, stoppedBecause: string | undefined): void {
  run.complete = cases.length === run.planned && stoppedBecause === undefined;
  run.stoppedBecause = run.complete ? undefined : (stoppedBecause ?? 'The runner ended early.');
}

/** Gives the exit status. */
export async function ownRun(
  job: Job,
  isolation: Isolation,
  interrupt: AbortSignal,
): Promise<number> {
  let stoppedBecause: string | undefined;
  let isBadInput = false;
  let claim: Claim | undefined;
  try {
    claim = await claimHost(job.topology, lockRequestOf(job, interrupt));
    if (job.request.wait) job.result.run.startedAt = new Date().toISOString();
    tellUser(claim.remarks);
    stoppedBecause = await conduct(job, isolation, interrupt);
  } catch (error) {
    stoppedBecause = error === interrupt.reason ? INTERRUPTED : messageOf(error);
    isBadInput = error instanceof InputError;
  }
  stoppedBecause = joinReasons([stoppedBecause, ...((await claim?.release()) ?? [])]);
  conclude(job.result, stoppedBecause);
  if (stoppedBecause !== undefined) console.error(plainText(stoppedBecause));
  saveProgress(job);
  console.log(summaryLines(job.result, await writeReports(job.outDir, job.result)));
  return isBadInput ? ExitStatus.badInput : exitStatusOf(job.result);
}
