// The frames that a pipeline treats apart: a subnet's broadcast, and the kinds of ARP.
import type { LaneCase, LaneFixtures } from 'switchproof';
import { lesson, sendBursts } from './bursts.js';
import {
  arp,
  ARP_REPLY,
  DOCUMENT,
  type Key,
  type Options,
  SUBNET_BROADCAST,
  subnetRoute,
} from './pipelines.js';
import { lastingSeconds, protectByLearning } from './protection.js';

const FRAMES = 4;
const request = arp.key;
const reply: Key = { ...request, arpOp: ARP_REPLY, ipSrc: request.ipDst, ipDst: request.ipSrc };
const gratuitous: Key = { ...request, ipDst: request.ipSrc };

async function broadcast(fixtures: LaneFixtures): Promise<void> {
  const timeoutSeconds = lastingSeconds(fixtures);
  const { entrance } = await protectByLearning(fixtures, subnetRoute, { timeoutSeconds });
  const key = { ...subnetRoute.key, ipDst: SUBNET_BROADCAST };
  await sendBursts(fixtures, entrance, [
    { name: 'frames to the broadcast address', key, frames: FRAMES, punts: 0 },
    lesson('a frame to a host', subnetRoute.key),
  ]);
}

async function goesOn(fixtures: LaneFixtures): Promise<void> {
  const timeoutSeconds = lastingSeconds(fixtures);
  const { entrance } = await protectByLearning(fixtures, arp, { timeoutSeconds });
  const unasked = { ...reply, ipSrc: '198.18.1.99' };
  const lessons = [lesson('the first request', request), lesson('the first reply', unasked)];
  const later = [
    { name: 'later requests', key: request, frames: FRAMES, punts: 0 },
    { name: 'later replies', key: unasked, frames: FRAMES, punts: 0 },
  ];
  const trial = await sendBursts(fixtures, entrance, lessons, later);

  for (const { name, key, frames } of [...lessons, ...later]) {
    // Each table that the frame goes on to sends a copy, beside the entrance's.
    const copies = trial.copiesAt(fixtures.device.ports[1], name);
    const expected = frames * (1 + (key.arpOp === ARP_REPLY ? 2 : 3));
    if (copies.value < expected && trial.witnesses.some(({ arrivals }) => arrivals.length === 0))
      throw trial.disturbed('Frames were lost beside those that went on.');
    fixtures.measure(`copies of ${name}`, copies, { expected });
  }
}

function neverLimited(form: Options['form']): LaneCase['run'] {
  return async (fixtures) => {
    const timeoutSeconds = lastingSeconds(fixtures);
    const { entrance } = await protectByLearning(fixtures, arp, { timeoutSeconds, form });
    await sendBursts(
      fixtures,
      entrance,
      [lesson('the first announcement', gratuitous)],
      [
        { name: 'gratuitous requests', key: gratuitous, frames: FRAMES, punts: FRAMES },
        {
          name: 'gratuitous replies',
          key: { ...gratuitous, arpOp: ARP_REPLY },
          frames: FRAMES,
          punts: FRAMES,
        },
      ],
    );
  };
}

function conversation(form: Options['form'], punts: number): LaneCase['run'] {
  return async (fixtures) => {
    const timeoutSeconds = lastingSeconds(fixtures);
    const { entrance } = await protectByLearning(fixtures, arp, { timeoutSeconds, form });
    await sendBursts(
      fixtures,
      entrance,
      [lesson('the request', request), lesson('its reply', reply)],
      [
        { name: 'later replies', key: reply, frames: FRAMES, punts },
        { name: 'later requests', key: request, frames: FRAMES, punts },
      ],
    );
    if (punts > 0)
      fixtures.note('These punts are a hole in the printed pipeline, and no fault of the switch.');
  };
}

export const exceptionCases: LaneCase[] = [
  {
    id: 'punt.subnet-route.broadcast',
    title: "Subnet route: the subnet's broadcast address is dropped",
    requirement: `A flow of higher priority drops frames to a subnet's broadcast address, so none is punted (${DOCUMENT}).`,
    run: broadcast,
  },
  {
    id: 'punt.arp.goes-on',
    title: 'ARP: frames go on through the pipeline while their punts are held back',
    requirement: `Every ARP frame reaches the two tables that follow, and every request the responder's table too (${DOCUMENT}).`,
    run: goesOn,
  },
  ...(['printed', 'corrected'] as const).map((form) => ({
    id: `punt.arp.gratuitous-${form}`,
    title: `ARP, ${form} form: gratuitous ARP is never limited`,
    requirement: `Gratuitous ARP is always punted, since hosts announce themselves with it (${DOCUMENT}).`,
    run: neverLimited(form),
  })),
  {
    id: 'punt.arp.replies-printed',
    title: 'ARP, printed form: replies to a recent request are never limited',
    requirement: `A frame that meets a learnt flow in both tables is punted (${DOCUMENT}). Once a request is answered, every frame between the two hosts does.`,
    run: conversation('printed', FRAMES),
  },
  {
    id: 'punt.arp.replies-corrected',
    title: 'ARP, corrected form: replies to a recent request are limited',
    requirement: `Requests and replies are limited, and only gratuitous ARP is not (${DOCUMENT}).`,
    run: conversation('corrected', 0),
  },
];
