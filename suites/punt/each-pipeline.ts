// What every pipeline must do.
import {
  flowMessage,
  type LaneCase,
  type LaneFixtures,
  type MessageOf,
  ReservedPort,
} from 'switchproof';
import { expires } from './expiry.js';
import { DOCUMENT, type Pipeline, pipelines } from './pipelines.js';
import { lastingSeconds, protectByLearning } from './protection.js';
import { lesson, sendBursts } from './bursts.js';

type Listed = Pick<
  MessageOf<'flowMod'>,
  'tableId' | 'priority' | 'idleTimeout' | 'hardTimeout' | 'match'
>;

const OTHER_SECONDS = 2;

/** The same words for the same flow, in whatever order the switch lists its fields. */
function inWords({ tableId, priority, idleTimeout, hardTimeout, match }: Listed): string {
  const fields = match.map((one) => {
    if (one.field === 'unknown') return `field 0x${one.header.toString(16)}`;
    const mask = one.mask === undefined ? '' : `/0x${one.mask.toString(16)}`;
    return `${one.field}=0x${one.value.toString(16)}${mask}`;
  });
  const timeouts = `idle_timeout=${idleTimeout},hard_timeout=${hardTimeout}`;
  return `table=${tableId},priority=${priority},${timeouts},${fields.sort().join()}`;
}

async function firstFrame(fixtures: LaneFixtures, pipeline: Pipeline): Promise<void> {
  const { device, check } = fixtures;
  const { key } = pipeline;
  const timeoutSeconds = lastingSeconds(fixtures);
  const { entrance, learntFlows } = await protectByLearning(fixtures, pipeline, { timeoutSeconds });
  const first = { ...lesson('the first frame', key), bytes: 1514 };
  const later = { name: 'a later frame', key, frames: 1, punts: 0 };
  const [sent] = (await sendBursts(fixtures, entrance, [first], [later])).frames(first.name);

  const punt = sent?.arrivals.find(({ port }) => port === ReservedPort.controller);
  if (sent && punt) {
    const seen = `${punt.data.length} of ${sent.bytes} bytes`;
    check('the packet-in holds the whole frame, unchanged', punt.data.equals(sent.data), seen);
  }
  const wanted = learntFlows(key)
    .map((flow) => inWords(flowMessage(flow)))
    .sort()
    .join(' and ');
  const listed = (await device.flowsWithCookie(entrance.cookie)).map(inWords).sort().join(' and ');
  check(`the switch learns ${wanted}`, listed === wanted, listed || 'no flow');
}

async function heldBack(fixtures: LaneFixtures, pipeline: Pipeline): Promise<void> {
  const { device, check, measureCounter } = fixtures;
  const { key } = pipeline;
  const timeoutSeconds = lastingSeconds(fixtures);
  const { entrance, learntFlows } = await protectByLearning(fixtures, pipeline, { timeoutSeconds });
  const later = { name: 'later frames', key, frames: 11, punts: 0 };
  const trial = await sendBursts(fixtures, entrance, [lesson('the first frame', key)], [later]);

  const flow = device.prepareFlow({ table: learntFlows(key)[0]?.table, cookie: entrance.cookie });
  if (check('the learnt flow is listed', (await device.flowStats(flow)) !== undefined))
    await measureCounter(() => device.flowStats(flow), trial.frames(later.name), {
      isOptional: true,
    });
}

async function unlimited(fixtures: LaneFixtures, pipeline: Pipeline): Promise<void> {
  const { key } = pipeline;
  const { entrance } = await protectByLearning(fixtures, pipeline, { timeoutSeconds: 0 });
  const later = { name: 'later frames', key, frames: 4, punts: 4 };
  await sendBursts(fixtures, entrance, [lesson('the first frame', key)], [later]);
}

async function independentKeys(fixtures: LaneFixtures, pipeline: Pipeline): Promise<void> {
  const {
    key,
    otherKeys,
    sameKey: [sameName, sameChange],
  } = pipeline;
  const timeoutSeconds = lastingSeconds(fixtures);
  const { entrance } = await protectByLearning(fixtures, pipeline, { timeoutSeconds });
  await sendBursts(
    fixtures,
    entrance,
    [lesson('the first frame', key)],
    [
      ...Object.entries(otherKeys).map(([name, change]) => lesson(name, { ...key, ...change })),
      { name: sameName, key: { ...key, ...sameChange }, frames: 2, punts: 0 },
    ],
  );
}

function casesOf(pipeline: Pipeline): LaneCase[] {
  const { name, title, defaultSeconds } = pipeline;
  const expiry = `Punts are held back for the configured hard timeout, and then resume (${DOCUMENT}).`;
  return [
    {
      id: `punt.${name}.first-frame`,
      title: `${title}: the first frame is punted whole, and teaches a flow`,
      requirement: `The first frame of a key goes to the controller, and adds a flow with the table, priority, match and timeout that its learn action names (${DOCUMENT}).`,
      tags: name === 'arp' ? ['@smoke'] : [],
      run: (fixtures) => firstFrame(fixtures, pipeline),
    },
    {
      id: `punt.${name}.held-back`,
      title: `${title}: later frames are held back, and counted`,
      requirement: `Later frames of the key meet the learnt flow, which counts them, and are not punted (${DOCUMENT}).`,
      run: (fixtures) => heldBack(fixtures, pipeline),
    },
    {
      id: `punt.${name}.keys`,
      title: `${title}: keys are independent`,
      requirement: `A learnt flow holds back the frames of its own key, and no others (${DOCUMENT}).`,
      run: (fixtures) => independentKeys(fixtures, pipeline),
    },
    {
      id: `punt.${name}.timeout-default`,
      title: `${title}: punting resumes after the default ${defaultSeconds} s`,
      requirement: expiry,
      run: (fixtures) => expires(fixtures, pipeline, defaultSeconds),
    },
    {
      id: `punt.${name}.timeout-${OTHER_SECONDS}s`,
      title: `${title}: punting resumes after ${OTHER_SECONDS} s`,
      requirement: expiry,
      run: (fixtures) => expires(fixtures, pipeline, OTHER_SECONDS),
    },
    {
      id: `punt.${name}.timeout-0`,
      title: `${title}: a timeout of 0 leaves every frame punted`,
      requirement: `A timeout of 0 turns the limit off (${DOCUMENT}).`,
      run: (fixtures) => unlimited(fixtures, pipeline),
    },
  ];
}

export const eachPipelineCases: LaneCase[] = pipelines.flatMap(casesOf);
