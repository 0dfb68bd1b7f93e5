// A run's time on an open testbed: from the checks before its first flow to handing the switch back.
import { join } from 'node:path';
import { isVirtual } from '../drivers/registry.js';
import { Findings } from '../fixtures/findings.js';
import { ChannelLost } from '../openflow/link.js';
import { OPENFLOW_10 } from '../openflow/versions.js';
import { plainText } from '../report/terminal.js';
import { messageOf } from '../system/errors.js';
import { awaitLinks, requireLinks } from '../testbed/links.js';
import type { Testbed } from '../testbed/testbed.js';
import type { Topology } from '../testbed/topology.js';
import { LinkWatch } from './link-watch.js';
import type { Holder, LockRequest } from './lock.js';
import { lookAfterLostSwitch } from './lost-switch.js';
import { countRules } from './switch-rules.js';
import { borrowSwitch, type Custody, LEFT_FOR_LATER, ownSwitch } from './take-over.js';

/** Who wants the testbed, and on what terms. */
export interface Visit {
  topology: Topology;
  holder: Holder;
  request: { wait?: boolean; takeOver?: boolean };
}

type RunVisit = Visit & { outDir: string };

export interface Stay extends Pick<Custody, 'newLedger'> {
  links: LinkWatch;
  /** Names work for `end`, which leaves it out if the switch is lost. */
  beforeEnd(cleanUp: () => Promise<void>): void;
  /** Hands the switch back. Gives what went wrong, with the run or with that. */
  end(): Promise<string[]>;
}

const TAKEN_OVER_FILE = 'taken-over.txt';

export function tellUser(remarks: readonly string[]): void {
  for (const remark of remarks) console.log(plainText(remark));
}

export function lockRequestOf({ holder, request }: Visit, interrupt: AbortSignal): LockRequest {
  const ifTaken = request.wait
    ? { wait: (text: string): void => tellUser([text]) }
    : { advice: 'Add --wait to start when it is free.' };
  return { holder, interrupt, ifTaken };
}

export function usableTables({
  deviations,
  tableCount,
  channel,
}: Pick<Testbed, 'deviations' | 'tableCount' | 'channel'>): number[] {
  // In OpenFlow 1.0 the switch chooses a flow's table.
  if (channel.link.version === OPENFLOW_10) return [0];
  return deviations.tables ?? Array.from({ length: Math.max(1, tableCount) }, (_, id) => id);
}

async function borrow(
  job: RunVisit,
  testbed: Testbed,
  runtimeDir: string,
  interrupt: AbortSignal,
): Promise<Custody> {
  requireLinks(
    await awaitLinks(
      testbed.ports.map((port) => port.interface),
      interrupt,
    ),
  );
  const custody = await borrowSwitch(testbed.channel, {
    lockRequest: lockRequestOf(job, interrupt),
    device: testbed.device,
    tables: usableTables(testbed),
    takeOver: job.request.takeOver === true,
    savePath: join(job.outDir, TAKEN_OVER_FILE),
    tell: tellUser,
  });
  if (custody.foreign.length > 0)
    new Findings(runtimeDir).set({
      key: 'rig.foreign',
      name: 'Left on the switch during the run',
      value: `${countRules(custody.foreign)} that switchproof did not put there`,
      data: custody.foreign.length,
    });
  return custody;
}

export async function beginStay(
  job: RunVisit,
  testbed: Testbed,
  runtimeDir: string,
  interrupt: AbortSignal,
): Promise<Stay> {
  const isOwn = isVirtual(job.topology.device);
  const custody = await (isOwn
    ? ownSwitch(testbed.channel)
    : borrow(job, testbed, runtimeDir, interrupt));
  const links = new LinkWatch(testbed);
  const cleanUps: (() => Promise<void>)[] = [];
  const end = async (): Promise<string[]> => {
    const troubles: string[] = [];
    const noteUnlessLost = (error: unknown): void => {
      if (error instanceof ChannelLost) throw error;
      troubles.push(messageOf(error));
    };
    try {
      // Nothing is sent to a switch that has fallen silent: it might act on it much later.
      await testbed.channel.barrier().catch(noteUnlessLost);
      for (const cleanUp of cleanUps) await cleanUp().catch(noteUnlessLost);
      return [...troubles, ...(await custody.handBack(testbed.channel))];
    } catch (error) {
      troubles.push(messageOf(error));
      if (!(error instanceof ChannelLost)) return isOwn ? troubles : [...troubles, LEFT_FOR_LATER];
      testbed.channel.link.close();
      const lost = { testbed, custody, links, tables: usableTables(testbed), interrupt };
      return [...troubles, ...(await lookAfterLostSwitch(lost))];
    }
  };
  const beforeEnd = (cleanUp: () => Promise<void>): void => void cleanUps.push(cleanUp);
  return { newLedger: custody.newLedger, links, beforeEnd, end };
}
