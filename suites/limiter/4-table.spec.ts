import {
  about,
  drop,
  numberedFlow,
  unmetPrecondition,
  outputTo,
  ReservedLimiter,
  test,
} from 'switchproof';
import { formatLimiter, limiterSettings, unlessFullOrDenied } from 'switchproof/kit';
import { DESCRIPTION, mark } from './proposal.js';
import { checkReadBack, plainBand } from './read-back.js';

test(
  'limiter.table.capabilities',
  about({
    title: 'The advertised capabilities are true',
    requirement: `The capabilities tell what a switch can do, so it takes each advertised unit with each advertised effect, burst and statistics, lets a flow use the limiter, and reads it back (${DESCRIPTION}).`,
    tags: ['@smoke'],
  }),
  async ({ policing, device, check, note }) => {
    const limiters = await policing.limiters();
    const [from, to] = device.ports;
    const has = await limiters.capabilities();
    note(`The switch advertises: ${has.join(', ')}.`);
    const burst = has.includes('burst') ? 640 : undefined;
    const rates = [
      ...(has.includes('kbps') ? [{ kbps: 6400, burst }] : []),
      ...(has.includes('pktps') ? [{ pktps: 6400, burst }] : []),
    ];
    const effects = [
      ...(has.includes('drop') ? [drop] : []),
      ...(has.includes('mark') ? [mark] : []),
    ];
    const bands = rates.flatMap((rate) => effects.map((effect) => effect(rate)));

    check('a unit and an effect are advertised', bands.length > 0, has.join(', '));
    for (const [index, band] of bands.entries()) {
      const spec = { bands: [band], stats: has.includes('stats') };
      const sent = limiterSettings(await limiters.add(spec), spec);
      const match = { inPort: from, ...numberedFlow(index).match };
      await limiters.addFlow(sent.limiterId, { match, actions: [outputTo(to)] });
      await checkReadBack({ limiters, check }, `it keeps ${sent.flags.join(', ')}`, sent);
    }
  },
);

test(
  'limiter.table.modify',
  about({
    title: 'A modified limiter is read back with its new settings',
    requirement: `A modify request replaces the settings of the limiter that it names, and of no other (${DESCRIPTION}).`,
  }),
  async ({ policing, check }) => {
    const limiters = await policing.limiters();
    const before = { bands: [await plainBand(limiters)] };
    const after = { bands: [await plainBand(limiters, 12_800)] };
    const [changed, other] = [await limiters.add(before), await limiters.add(before)];

    await limiters.modify(changed, after);

    const fixtures = { limiters, check };
    await checkReadBack(fixtures, 'it has the new settings', limiterSettings(changed, after));
    await checkReadBack(fixtures, 'another keeps its own', limiterSettings(other, before));
  },
);

test(
  'limiter.table.delete',
  about({
    title: 'A deleted limiter is gone, and its id is free',
    requirement: `A delete request removes the limiter that it names, and no other (${DESCRIPTION}).`,
  }),
  async ({ policing, check }) => {
    const limiters = await policing.limiters();
    const before = { bands: [await plainBand(limiters)] };
    const [deleted, other] = [await limiters.add(before), await limiters.add(before)];
    const fixtures = { limiters, check };
    if (!(await limiters.find(deleted)))
      throw unmetPrecondition('A new limiter is not listed', 'limiter.table.capabilities');

    await limiters.delete(deleted);

    const left = await limiters.find(deleted);
    if (!check('it is no longer listed', !left, left && formatLimiter(left))) return;
    await checkReadBack(fixtures, 'another stays', limiterSettings(other, before));
    const after = { bands: [await plainBand(limiters, 12_800)] };
    await limiters.add(after, { limiterId: deleted });
    await checkReadBack(fixtures, 'its id serves a new limiter', limiterSettings(deleted, after));
  },
);

const hex = (id: number): string => `0x${id.toString(16)}`;

/** The first three are one id to a switch that keeps only 16 or 31 bits. */
const SURE_IDS = [0x0000_0001, 0x0001_0001, 0x8000_0001, ReservedLimiter.max - 1];
/** The proposal does not say whether its range takes in its ends. */
const END_IDS = [0, ReservedLimiter.max];
const UNCOMMON_ID = 0x7377_6000;

test(
  'limiter.table.ids',
  about({
    title: 'Ids at the edges of the range',
    requirement: `A limiter's id is any 32-bit number in the range that OFPL_MAX ends, and each names a limiter of its own (${DESCRIPTION}).`,
  }),
  async ({ policing, check, note }) => {
    const limiters = await policing.limiters();
    const ids = [...SURE_IDS, ...END_IDS];
    const kept = [];
    // On a switch that lists none the case ends here, before it could take the id of a lab's limiter.
    const spec = { bands: [await plainBand(limiters)] };
    await limiters.stats(await limiters.add(spec, { limiterId: UNCOMMON_ID }));
    await limiters.reserve(ids);

    for (const [index, id] of ids.entries()) {
      const band = await plainBand(limiters, 6400 * (index + 1));
      const settings = limiterSettings(id, { bands: [band] });
      const error = await limiters.attempt({ command: 'add', ...settings });
      if (END_IDS.includes(id) && !(await limiters.find(id)))
        note(`The switch does not take the id ${hex(id)}, and answers ${error ?? 'nothing'}.`);
      else if (error === undefined) kept.push(settings);
      else check(`the id ${hex(id)} is accepted`, false, unlessFullOrDenied(error));
    }

    for (const sent of kept)
      await checkReadBack({ limiters, check }, `${hex(sent.limiterId)} keeps its settings`, sent);
  },
);

test(
  'limiter.table.reserved-id',
  about({
    title: 'An id above OFPL_MAX is refused',
    requirement: `OFPL_MAX ends the range of the limiters that a controller may add (${DESCRIPTION}).`,
  }),
  async ({ policing, check }) => {
    const limiters = await policing.limiters();
    const spec = { bands: [await plainBand(limiters)] };
    // A refusal says something about the id only if the same limiter is accepted under another.
    const ordinary = await limiters.add(spec);
    const id = ReservedLimiter.max + 1;

    const error = await limiters.attempt({ command: 'add', ...limiterSettings(id, spec) });

    const rule = `the id ${hex(id)} is refused`;
    if (error !== undefined) return void check(rule, true, error);
    // The proposal names no errors, so a switch that lists its limiters may refuse in silence.
    await limiters.stats(ordinary);
    const taken = await limiters.find(id);
    check(rule, !taken, taken ? formatLimiter(taken) : 'without an error');
  },
);
