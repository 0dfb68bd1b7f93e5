// After the control channel is lost: what became of the switch, and one try to put it back.
import type { Management } from '../drivers/management.js';
import { Channel } from '../openflow/channel.js';
import { messageOf } from '../system/errors.js';
import { unlessInterrupted } from '../system/interruption.js';
import { pollUntil } from '../system/waiting.js';
import type { ControlConnection } from '../testbed/testbed.js';
import type { LinkWatch } from './link-watch.js';
import { hasHarnessCookie, readRules } from './switch-rules.js';
import { type HeldSwitch, LEFT_FOR_LATER } from './take-over.js';

export interface LostSwitch {
  openflow: ControlConnection;
  management: Management | undefined;
  held: HeldSwitch;
  links: LinkWatch;
  tables: readonly number[];
  interrupt: AbortSignal;
}

/** A reboot takes minutes, and is not waited for. A switch that dials us gets one whole wait. */
const RECONNECT_MS = 3000;

async function reconnect({ openflow, held, interrupt }: LostSwitch): Promise<Channel | undefined> {
  let channel: Channel | undefined;
  const isBack = async (): Promise<boolean> => {
    let candidate: Channel | undefined;
    try {
      const connecting = openflow.connect([openflow.channel.link.version]);
      candidate = new Channel(await unlessInterrupted(connecting, interrupt));
      if (await held.isBehind(candidate)) channel = candidate;
    } catch {
      // Why it was lost has been said already.
    }
    if (!channel) candidate?.link.close();
    return channel !== undefined;
  };
  const deadline = performance.now() + RECONNECT_MS;
  await pollUntil(
    async () => interrupt.aborted || (await isBack()) || performance.now() > deadline,
    RECONNECT_MS,
    200,
  );
  return channel;
}

function explain(haveLinksBroken: boolean, hasKeptFlows: boolean | undefined): string {
  if (hasKeptFlows === undefined)
    return haveLinksBroken
      ? 'All its test links went down too, so it is rebooting or has lost power.'
      : 'It still has link, so its OpenFlow agent has stopped or the control network is cut.';
  if (hasKeptFlows) return 'Only the control channel dropped: the switch is back, with its flows.';
  return haveLinksBroken
    ? 'The switch has rebooted: its links went down, and it is back without its flows.'
    : 'It is back without its flows, so its OpenFlow agent has restarted, or it clears them when a controller leaves.';
}

/** Gives sentences for the user. */
export async function lookAfterLostSwitch(lost: LostSwitch): Promise<string[]> {
  const { management, held, links, tables } = lost;
  if (held.writeOff()) return [(await management?.explainLoss?.()) ?? ''];
  const channel = await reconnect(lost);
  let hasKeptFlows: boolean | undefined;
  let outcome = [LEFT_FOR_LATER];
  try {
    if (channel) {
      hasKeptFlows = (await readRules(channel, tables)).some(hasHarnessCookie);
      const problems = await held.handBack(channel);
      outcome = problems.length > 0 ? problems : ['It was put back as it was found.'];
    }
  } catch (error) {
    outcome.unshift(messageOf(error));
  }
  channel?.link.close();
  // A driver that can log in knows the uptime, which settles it.
  const explanation =
    (await management?.explainLoss?.()) ?? explain(links.haveAllBroken(), hasKeptFlows);
  return [explanation, ...outcome];
}
