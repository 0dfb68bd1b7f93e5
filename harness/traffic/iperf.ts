import { execa } from 'execa';
import { z } from 'zod';
import { Disturbed } from '../system/errors.js';
import { programFailure } from '../system/programs.js';
import { pollUntil } from '../system/waiting.js';
import type { Cable } from './cable.js';
import { type EndHost, type HostAddress, layShortcut, startEndHost } from './end-host.js';

export interface IperfSpec {
  from: number;
  /** The server's port first, then any others that the data may come out of. */
  to: number | readonly number[];
  protocol: 'udp' | 'tcp';
  /** Whole seconds. */
  seconds: number;
  /** The rate of payload, as iperf3 counts it. Without it, TCP sends as fast as it can. */
  payloadKbps?: number;
  /** The payload of each UDP datagram. */
  datagramBytes?: number;
  /**
   * For TCP on a path that reorders but is not meant to drop. It keeps the queues of software
   * switches short, and the sender from taking a late frame for a lost one.
   */
  windowBytes?: number;
  /** The server's frames go straight to the client. They need no flows, and load no switch. */
  answersBypass?: boolean;
}

/** The data comes from this TCP or UDP port; iperf3's control connection does not. */
export const IPERF_DATA_PORT = 20_201;
export const iperfClient: HostAddress = { mac: '02:53:50:00:01:01', ip: '198.18.1.1' };
export const iperfServer: HostAddress = { mac: '02:53:50:00:01:02', ip: '198.18.1.2' };

const sum = z.object({ bits_per_second: z.number() });
const summary = z.object({
  error: z.string().optional(),
  end: z.object({ sum_received: sum.optional(), sum: sum.optional() }).optional(),
});

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function clientArguments({
  protocol,
  seconds,
  payloadKbps,
  datagramBytes = 1400,
  windowBytes,
}: IperfSpec): string[] {
  return [
    ...['--client', iperfServer.ip, '--bind', iperfClient.ip, '--cport', `${IPERF_DATA_PORT}`],
    ...['--json', '--time', `${Math.ceil(seconds)}`, '--connect-timeout', '3000'],
    ...(payloadKbps === undefined ? [] : ['--bitrate', `${Math.round(payloadKbps * 1000)}`]),
    ...(windowBytes === undefined ? [] : ['--window', `${windowBytes}`]),
    // BBR would sense the policer and stay under it, and then the bucket never drains.
    ...(protocol === 'udp'
      ? ['--udp', '--length', `${datagramBytes}`]
      : ['--congestion', 'reno', '--length', '14480']),
  ];
}

async function transfer(client: EndHost, server: EndHost, spec: IperfSpec): Promise<number> {
  const serverArguments = [
    'iperf3',
    '--server',
    '--one-off',
    '--forceflush',
    '--bind',
    iperfServer.ip,
  ];
  const listener = execa('nsenter', [...server.enter, ...serverArguments], { reject: false });
  try {
    let said = '';
    listener.stdout.on('data', (chunk: Buffer) => (said += chunk.toString()));
    if (!(await pollUntil(() => said.includes('listening'), 5000, 2))) {
      listener.kill();
      throw programFailure('iperf3', await listener);
    }
    const timeout = 1000 * (Math.ceil(spec.seconds) + 8);
    const result = await execa('nsenter', [...client.enter, 'iperf3', ...clientArguments(spec)], {
      reject: false,
      timeout,
    });
    const report = summary.safeParse(parseJson(result.stdout)).data;
    if (!report && !result.timedOut) throw programFailure('iperf3', result);
    const received = report?.end?.sum_received ?? report?.end?.sum;
    if (report?.error !== undefined || !received) {
      throw new Disturbed(
        `iperf3 did not finish: ${report?.error ?? 'no result'}. It needs flows in both directions.`,
      );
    }
    return received.bits_per_second / 1000;
  } finally {
    listener.kill();
    await listener;
  }
}

/** Sets up two hosts, hands `use` a function that runs iperf3 between them, and removes them. */
export async function withIperf<T>(
  cables: { client: Cable; server: Cable },
  spec: IperfSpec,
  use: (run: () => Promise<number>) => Promise<T>,
): Promise<T> {
  const expects = spec.windowBytes === undefined ? 'drops' : 'reordering';
  const starting = [
    startEndHost(cables.client, iperfClient, iperfServer, expects),
    startEndHost(cables.server, iperfServer, iperfClient, expects),
  ] as const;
  try {
    const [client, server] = await Promise.all(starting);
    if (spec.answersBypass) await layShortcut(server, client, iperfClient);
    return await use(() => transfer(client, server, spec));
  } finally {
    await Promise.allSettled(starting.map(async (host) => (await host).stop()));
  }
}
