import {
  drop,
  type FlowSpec,
  type FrameSpec,
  type MatchSpec,
  outputTo,
  setField,
} from 'switchproof';
import { policingTest, udpTo } from '../meter/policing/family.js';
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
const OTHERS = { destinationPort: 50_009 };

function udpFlow(port: number, actions?: FlowSpec['actions']): Use['limited'][number] {
  return { match: udpTo(port), frames: [{ destinationPort: port }], actions };
}

const uses: Use[] = [
  {
    name: 'flow',
    title: 'Flow limiting',
    rule: 'One misbehaving flow is held to its rate, and a flow beside it loses nothing',
    limited: [udpFlow(50_001)],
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
    limited: [50_001, 50_002, 50_003, 50_004, 50_005].map((port) => udpFlow(port)),
  },
  {
    name: 'feature',
    title: 'Feature protection',
    rule: 'All flows that rewrite a header are together held to one rate and still rewritten, and plain forwarding loses nothing',
    limited: [50_001, 50_002].map((port) => udpFlow(port, [setField('ethDst', NEW_ADDRESS)])),
  },
];

for (const { name, title, rule, limited, othersComeBack } of uses) {
  for (const kind of KINDS) {
    const use = useOf(name, kind, title, rule);
    policingTest(use.id, kind, use, async ({ device, policers, wire, gauge, measure, decide }) => {
      const [from, to] = device.ports;
      const band = gauge.withBurst(drop({ kbps: 5000 }));
      const id = await policers.add({ bands: [band] });
      for (const { match, actions = [] } of limited) {
        const flow = { match: { inPort: from, ...match }, actions: [...actions, outputTo(to)] };
        await policers.addFlow(id, flow);
      }
      const others = othersComeBack ? { from: to, to: from } : { from, to };
      await device.addFlow({
        match: { inPort: others.from, ...udpTo(OTHERS.destinationPort) },
        actions: [outputTo(others.to)],
      });

      await decide(async (stretch) => {
        const route = { name: 'limited', from, to, frame: limited.flatMap(({ frames }) => frames) };
        const load = gauge.overload(band, route, stretch, 3.13);
        const beside = { ...others, name: 'others', frame: OTHERS, seconds: load.seconds };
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
    });
  }
}
