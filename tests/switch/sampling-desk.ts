// Puts each source of samples to work, and gives all that it sends.
import { encodeMessage } from '../../harness/openflow/codec.js';
import { encodeHello } from '../../harness/openflow/hello.js';
import { flowMessage, outputTo } from '../../harness/openflow/rules.js';
import { samplingQuery, samplingRequest } from '../../harness/openflow/sampling/messages.js';
import { OPENFLOW_10 } from '../../harness/openflow/versions.js';
import { type Desk, frameOf, openDesk } from './desk.js';

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
const frames = Array.from({ length: 18 }, (_, sourcePort) =>
  frameOf({ sourcePort, bytes: sourcePort % 2 === 0 ? 64 : 600 }),
);

const offer = (desk: Desk) => frames.forEach((frame, at) => desk.inject(frame, 1 + (at % 3)));

const outletInto = (sent: string[], from = 0) => ({
  localAddress: '192.0.2.1',
  send: (datagram: Buffer) => void sent.push(datagram.toString('hex', from)),
  close() {},
});

function bySflow(desk: Desk) {
  const sent: string[] = [];
  const { sflow } = desk.datapath;
  for (const period of [2, 257]) {
    sflow.start({ period, pollingSeconds: 1, headerBytes: 64 }, outletInto(sent));
    offer(desk);
    desk.wait(1000);
    sflow.tick();
  }
  sflow.stop();
  return sent;
}

function byIpfix(desk: Desk) {
  const sent: string[] = [];
  // The first eight bytes hold the time of day.
  desk.datapath.ipfix.setCollector(1, outletInto(sent, 8));
  for (const inPort of [1, 2, 3]) {
    const ids = { collectorSetId: 1, domainId: 1, pointId: inPort };
    const sample = { type: 'sample', probability: 0xffff, ...ids } as const;
    desk.send(flowMessage({ match: { inPort }, actions: inPort < 3 ? [sample] : [] }));
  }
  offer(desk);
  return sent;
}

/** One rule of several, through a surge and past the end of a request. */
function byExtension(desk: Desk) {
  const old = desk.another(encodeHello([OPENFLOW_10]));
  for (const inPort of [1, 2, 3])
    desk.send(flowMessage({ match: { inPort }, actions: [outputTo(4)] }));
  for (const limits of [{ maxSamples: 10, bucketSize: 3 }, {}]) {
    const request = samplingRequest({ match: { inPort: 1 }, period: 1, durationMs: 9, ...limits });
    const body = samplingQuery(request);
    old.sendBytes(encodeMessage({ type: 'multipartRequest', more: false, body }, 7, OPENFLOW_10));
    offer(desk);
    desk.wait(10);
    desk.inject(frames[0], 1);
  }
  return old.heard();
}

/** Chance is replaced by numbers that repeat in each call, and spread evenly even when few. */
export function samplesOf(quirks: string[]) {
  const { random } = Math;
  let draws = 0;
  Math.random = () => (++draws * GOLDEN_RATIO) % 1;
  try {
    const desk = openDesk(quirks);
    return [bySflow(desk), byIpfix(desk), byExtension(desk)];
  } finally {
    Math.random = random;
  }
}
