// The switch's flows, meters, groups and ports, in the words of ovs-ofctl.
import type { Channel } from '../../openflow/channel.js';
import { ALL_ONES_64, ReservedMeter, ReservedPort } from '../../openflow/reserved.js';
import { flowMessage, flowStatsQuery } from '../../openflow/rules.js';
import { formatFlow, formatGroup, formatMeter } from '../../openflow/text/print.js';
import { messageOf } from '../../drivers/caught-error.js';

const MOST_LINES = 5000;

async function flows(channel: Channel): Promise<string[]> {
  const { entries } = await channel.query(flowStatsQuery());
  return entries.map((entry) => {
    const counters = `duration=${entry.durationSec}s, n_packets=${entry.packetCount}, n_bytes=${entry.byteCount}`;
    return `${counters}, ${formatFlow({ ...flowMessage({}), ...entry })}`;
  });
}

async function meters(channel: Channel): Promise<string[]> {
  const settings = await channel.query({ type: 'meterConfig', meterId: ReservedMeter.all });
  const counters = await channel.query({ type: 'meterStats', meterId: ReservedMeter.all });
  return [
    ...settings.entries.map((one) => formatMeter({ ...one, type: 'meterMod', command: 'add' })),
    ...counters.entries.map(({ meterId, flowCount, packetInCount, byteInCount, bands }) =>
      [
        `# meter ${meterId}: ${flowCount} flows, ${packetInCount} packets and ${byteInCount} bytes in`,
        ...bands.map(
          (band, at) => `band ${at}: ${band.packetCount} packets, ${band.byteCount} bytes`,
        ),
      ].join('; '),
    ),
  ];
}

async function groups(channel: Channel): Promise<string[]> {
  const { entries } = await channel.query({ type: 'groupDescription' });
  return entries.map((one) => formatGroup({ ...one, type: 'groupMod', command: 'add' }));
}

async function ports(channel: Channel): Promise<string[]> {
  const described = await channel.query({ type: 'portDescription' });
  const counted = await channel.query({ type: 'portStats', portNo: ReservedPort.any });
  return described.entries.map(({ portNo, name, config, state, currentKbps }) => {
    const counters = Object.entries(counted.entries.find((one) => one.portNo === portNo) ?? {})
      .filter(([, value]) => typeof value === 'bigint' && value !== ALL_ONES_64)
      .map(([counter, value]) => `${counter}=${value}`);
    const condition = [...config, ...state].join('+') || 'up';
    return `${portNo} (${name}): ${[condition, `${currentKbps} kbit/s`, ...counters].join(', ')}`;
  });
}

/** Texts by their file names. What the switch will not tell is said in its place. */
export async function dumpsOf(channel: Channel): Promise<Record<string, string>> {
  const dumps: Record<string, string> = {};
  for (const [name, linesOf] of Object.entries({ flows, meters, groups, ports })) {
    const lines = await linesOf(channel).catch((error: unknown) => [
      `# Not read: ${messageOf(error)}`,
    ]);
    if (lines.length > MOST_LINES)
      lines.splice(MOST_LINES, Infinity, `# And ${lines.length - MOST_LINES} more.`);
    dumps[`${name}.txt`] = `${lines.join('\n') || `# No ${name}.`}\n`;
  }
  return dumps;
}
