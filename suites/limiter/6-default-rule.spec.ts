import {
  about,
  drop,
  measureNoLoss,
  ReservedLimiter,
  test,
  toController,
  type Trial,
} from 'switchproof';
import { limiterDeletion, limiterSettings } from 'switchproof/kit';
import { lostWithoutPolicer, packetInLoad } from '../meter/policing/packet-ins.js';
import { DESCRIPTION } from './proposal.js';
import { checkReadBack, plainBand } from './read-back.js';

const { defaultRule } = ReservedLimiter;
const ONLY_MODIFIED = `The default rule's limiter can only be modified (${DESCRIPTION}).`;

test(
  'limiter.default-rule.modify',
  about({ title: "The default rule's limiter can be modified", requirement: ONLY_MODIFIED }),
  async ({ policing, check }) => {
    const limiters = await policing.limiters();
    const { dropRate } = await limiters.originalDefaultRule();
    const spec = { bands: [await plainBand(limiters, dropRate === 64 ? 128 : 64)] };

    await limiters.modify(defaultRule, spec);

    const sent = limiterSettings(defaultRule, spec);
    await checkReadBack({ limiters, check }, 'it has the new settings', sent);
  },
);

for (const [command, done] of [
  ['add', 'added'],
  ['delete', 'deleted'],
] as const) {
  test(
    `limiter.default-rule.no-${command}`,
    about({ title: `The default rule's limiter cannot be ${done}`, requirement: ONLY_MODIFIED }),
    async ({ policing, check, note }) => {
      const limiters = await policing.limiters();
      const before = { bands: [await plainBand(limiters, 64)] };
      await limiters.modify(defaultRule, before);
      const other = limiterSettings(defaultRule, { bands: [await plainBand(limiters, 128)] });

      const error = await limiters.attempt(
        command === 'add' ? { command, ...other } : limiterDeletion(defaultRule),
      );

      // The proposal names no errors, so a switch may also pass the request over in silence.
      note(`The switch answers with ${error ?? 'no error'}.`);
      const kept = limiterSettings(defaultRule, before);
      await checkReadBack({ limiters, check }, 'it stays as it was', kept);
    },
  );
}

test(
  'limiter.default-rule.only-unmatched',
  about({
    title: "The default rule's limiter leaves matched frames alone",
    requirement: `The default rule's limiter is for frames that match no flow, so it holds back none that a flow sends to the controller (${DESCRIPTION}).`,
  }),
  async ({ policing, device, wire, traits, measure, decide }) => {
    const limiters = await policing.limiters();
    await traits.packetInCap();
    await device.addFlow({ match: { inPort: device.ports[0] }, actions: [toController()] });

    await decide(async (stretch) => {
      const { pktps } = packetInLoad(device, 0);
      const stream = packetInLoad(device, Math.min(60, stretch * Math.max(0.2, 50 / pktps)));
      const sendLimited = async (): Promise<Trial> => {
        await limiters.modify(defaultRule, { bands: [drop({ pktps: 2, burst: 2 })] });
        return wire.send(stream).finally(() => limiters.restoreDefaultRule());
      };
      let trial = await sendLimited();
      // No witness goes to the controller, so a loss must come and go with the limiter.
      if (trial.lost().value > 0) {
        if ((await wire.send(stream)).lost().value > 0) throw lostWithoutPolicer(stream);
        trial = await sendLimited();
      }
      measureNoLoss(measure, trial);
    });
  },
);
