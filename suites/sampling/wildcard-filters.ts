// Which rules does a sampling request mark, and how do their samples name them?
import {
  about,
  type CaseFixtures,
  Disturbed,
  EthType,
  type Flow,
  type FlowSpec,
  outputTo,
  test,
  wildcardSampling,
} from 'switchproof';
import { NO_COOKIE, type SampledTrial, type WildcardSampler } from 'switchproof/kit';
import { requireSamples } from './fairness.js';
import { framesOf, SMALL_BYTES } from './trials.js';

const FRAMES_A_RULE = 30;
const LAST_TABLE = 0xfe;
const { name: NAME, document: PAPER } = wildcardSampling;

/** A rule for 198.18.`subnet`.0/24. */
interface Route {
  subnet: number;
  from: number;
  to: number;
}

const subnetOf = ({ subnet }: Route): string => `198.18.${subnet}.0/24`;

const ruleFor = (route: Route): FlowSpec => ({
  match: { inPort: route.from, ethType: EthType.ipv4, ipv4Src: subnetOf(route) },
  actions: [outputTo(route.to)],
});

function send(
  { sampling }: Pick<CaseFixtures, 'sampling'>,
  sampler: WildcardSampler,
  routes: readonly Route[],
): Promise<SampledTrial> {
  const pktps = Math.min(1000, sampling.pace(sampler, 1, SMALL_BYTES) / routes.length);
  const streams = routes.map((route) => ({
    name: subnetOf(route),
    from: route.from,
    to: route.to,
    pktps,
    frames: FRAMES_A_RULE,
    frame: framesOf(sampler, FRAMES_A_RULE, () => [
      { bytes: SMALL_BYTES, ipSrc: `198.18.${route.subnet}.7` },
    ]),
  }));
  return sampling.send(sampler, streams);
}

interface Expected extends Route {
  isMarked: boolean;
  /** Such as "within the request's match". */
  place: string;
}

interface FilterCase {
  id: string;
  title: string;
  requirement: string;
  routes: (first: number, second: number) => Expected[];
  ask: (
    sampler: WildcardSampler,
    rules: readonly Flow[],
    fixtures: Pick<CaseFixtures, 'device' | 'note'>,
  ) => Promise<unknown>;
}

const FILTERS: readonly FilterCase[] = [
  {
    id: 'filter-match',
    title: 'one request marks every rule within its match',
    requirement: 'A request marks every wildcard rule that its match covers, and no other',
    routes: (from, to) => [
      { subnet: 0, from, to, isMarked: true, place: "within the request's match" },
      { subnet: 1, from, to, isMarked: true, place: "within the request's match" },
      { subnet: 2, from, to, isMarked: false, place: "outside the request's match" },
    ],
    ask: (sampler) =>
      sampler.request({ match: { ethType: EthType.ipv4, ipv4Src: '198.18.0.0/23' }, period: 1 }),
  },
  {
    id: 'filter-table',
    title: 'a request keeps to its table',
    requirement: 'A request that names a table marks rules of that table only',
    routes: (from, to) => [
      { subnet: 0, from, to, isMarked: true, place: 'in the table that its request names' },
      { subnet: 1, from, to, isMarked: false, place: 'in another table than its request names' },
    ],
    async ask(sampler, rules, { device, note }): Promise<void> {
      for (const [index, rule] of rules.entries()) {
        // In OpenFlow 1.0 the switch chooses the table.
        const { tableId } =
          (await device.flowStats(rule)) ??
          device.endOnBreach('the switch lists a rule that it has accepted', 'it is missing');
        const spec = { match: rule.match ?? {}, period: 1 };
        if (index === 0) await sampler.request({ ...spec, tableId });
        else {
          const error = await sampler.attempt({ ...spec, tableId: (tableId + 1) % LAST_TABLE });
          if (error !== undefined) note(`The switch refused the other table with ${error}.`);
        }
      }
    },
  },
  {
    id: 'filter-out-port',
    title: 'a request keeps to its out port',
    requirement: 'A request that names an out port marks only rules that send frames there',
    routes: (first, second) => [
      { subnet: 0, from: first, to: second, isMarked: true, place: "with the request's out port" },
      { subnet: 1, from: second, to: first, isMarked: false, place: 'with another out port' },
    ],
    ask: (sampler, _, { device }) =>
      sampler.request({
        match: { ethType: EthType.ipv4, ipv4Src: '198.18.0.0/23' },
        outPort: device.ports[1],
        period: 1,
      }),
  },
];

export function filterCases(): void {
  for (const { id, title, requirement, routes: routesOf, ask } of FILTERS) {
    test(
      `sampling.flow.${id}`,
      about({ title: `${NAME}: ${title}`, requirement: `${requirement} (${PAPER}).` }),
      ({ device, sampling, decide, check, note }) =>
        decide(async () => {
          const routes = routesOf(device.ports[0], device.ports[1]);
          const sampler = await sampling.open(wildcardSampling);
          const rules: Flow[] = [];
          for (const route of routes) rules.push(await device.addFlow(ruleFor(route)));
          await ask(sampler, rules, { device, note });

          const sampled = await send({ sampling }, sampler, routes);

          for (const route of routes) {
            const { frames, pairs } = sampled.among(({ stream }) => stream === subnetOf(route));
            if (frames.length < FRAMES_A_RULE / 2)
              throw new Disturbed(`Most frames from ${subnetOf(route)} never came out.`);
            check(
              `the rule for ${subnetOf(route)}, ${route.place}, is ${route.isMarked ? '' : 'not '}sampled`,
              pairs.length > 0 === route.isMarked,
              `${pairs.length} of its ${frames.length} frames were`,
            );
          }
        }),
    );
  }
}

export function noCookieCase(): void {
  test(
    'sampling.flow.no-cookie',
    about({
      title: `${NAME}: a rule without a cookie is named as -1`,
      requirement: `The samples of a rule whose cookie is 0 carry the cookie -1, in 32 or 64 bits (${PAPER}).`,
    }),
    ({ device, sampling, decide, check }) =>
      decide(async () => {
        const route = { subnet: 0, from: device.ports[0], to: device.ports[1] };
        const sampler = await sampling.open(wildcardSampling);
        await sampler.addSampledFlow(route.from, { ...ruleFor(route), cookie: 0n }, 1);

        const sampled = await send({ sampling }, sampler, [route]);

        requireSamples(sampled, wildcardSampling);
        const cookies = [
          ...new Set(sampled.matching.pairs.map(({ sample: { cookie = 0n } }) => cookie)),
        ];
        const shown = cookies.slice(0, 3).map((cookie) => `0x${cookie.toString(16)}`);
        check(
          'each sample has the cookie -1',
          cookies.every((cookie) => NO_COOKIE.includes(cookie)),
          `they have ${shown.join(' and ')}`,
        );
      }),
  );
}
