import {
  drop,
  type FlowSpec,
  type FrameSpec,
  type MatchSpec,
  numberedFlow,
  outputTo,
  setField,
} from 'switchproof';
import { policingTest } from '../meter/policing/family.js';
import { KINDS, useOf } from './uses.js';

interface Use {
  name: string;
  title: string;
  rule: string;
  /** The flows on the policer, each with a frame that it matches. */
  limited: { match: MatchSpec; frames: FrameSpec[]; actions?: FlowSpec['actions'] }[];
  /** The traffic that must not suffer comes in by the second port, not beside the rest. */
  othersComeBack?: true;
}

const NEW_ADDRESS = '02:53:50:00:0a:0a';
const OTHERS = numberedFlow(9);

function oneFlow(number: number, actions?: FlowSpec['actions']): Use['limited'][number] {
  const { match, frame } = numberedFlow(number);
  return { match, frames: [frame], actions };
}

const uses: Use[] = [
  {
    name: 'flow',
    title: 'Flow limiting',
    rule: 'One misbehaving flow is held to its rate, and a flow beside it loses nothing',
    limited: [oneFlow(1)],
  },
  {
    name: 'ingress',
    title: 'Ingress limiting',
    rule: "All that one port sends, of any protocol, is held to one rate, and another port's traffic loses nothing",
    limited: [{ match: {}, frames: [{}, { protocol: 'tcp' }, { ipVersion: 6 }] }],
    othersComeBack: true,
  },
  {
    name: 'slice',
    title: 'Slice limiting',
    rule: 'The flows of a slice are together held to one rate, and traffic outside the slice loses nothing',
    limited: [1, 2, 3, 4, 5].map((number) => oneFlow(number)),
  },
  {
    name: 'feature',
    title: 'Feature protection',
    rule: 'All flows that rewrite a header are together held to one rate and still rewritten, and plain forwarding loses nothing',
    limited: [1, 2].map((number) => oneFlow(number, [setField('ethDst', NEW_ADDRESS)])),
  },
];

for (const { name, title, rule, limited, othersComeBack } of uses) {
  for (const kind of KINDS) {
    const use = useOf(name, kind, title, rule);
    policingTest(
      use.id,
      kind,
      use,
      async ({ device, policers, wire, gauge, measure, decide, note }) => {
        const [from, to] = device.ports;
        const band = gauge.withBurst(drop({ kbps: 5000 }));
        const id = await policers.add({ bands: [band] });
        for (const { match, actions = [] } of limited) {
          const flow = { match: { inPort: from, ...match }, actions: [...actions, outputTo(to)] };
          await policers.addFlow(id, flow);
        }
        const others = othersComeBack ? { from: to, to: from } : { from, to };
        await device.addFlow({
          match: { inPort: others.from, ...OTHERS.match },
          actions: [outputTo(others.to)],
        });

        const all = limited.flatMap(({ frames }) => frames);
        const frame = all.filter(
          ({ ipVersion }) => ipVersion !== 6 || device.tableLimits.portAlone === undefined,
        );
        if (frame.length < all.length)
          note('IPv6 was left out, since no one flow of this table takes every type.');
        await decide(async (stretch) => {
          const route = { name: 'limited', from, to, frame };
          const load = gauge.overload(band, route, stretch, 3.13);
          const beside = { ...others, name: 'others', frame: OTHERS.frame, seconds: load.seconds };
          // More than the policer's rate, which it could not carry even alone.
          const trial = await wire.send([load, { ...beside, kbps: 1.3 * band.rate }]);
          const rate = gauge.rate(trial, band, { streams: ['limited'] });
          measure('limited rate', rate, { expected: band.rate, limit: 'meter.rate' });
          if (limited.some(({ actions }) => actions)) {
            const unchanged = trial.count({ is: 'misaddressed', ethDst: NEW_ADDRESS }, 'limited');
            measure('frames not rewritten', unchanged, { expected: 0 });
          }
          const lost = trial.lost('others');
          measure('other frames lost', lost, { expected: 0 });
          if (lost.value > 0) trial.requireLossless();
        });
      },
    );
  }
}
