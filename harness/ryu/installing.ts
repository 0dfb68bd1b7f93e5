// Puts a pattern's rules on the switch.
import type { Device } from '../fixtures/device.js';
import { unlessFullOrDenied } from '../fixtures/refusals.js';
import { Refusal } from '../openflow/channel.js';
import { type FieldName, fields } from '../openflow/fields.js';
import type { Pattern } from '../openflow/ryu/pattern.js';
import { type Rule, ryuNameOf } from '../openflow/ryu/v13.js';
import type { Action } from '../openflow/v13/actions.js';
import type { TableFeatures } from '../openflow/v13/flows.js';
import { Placement } from './placement.js';

export interface Installed {
  placement: Placement;
  /** As they were sent. */
  rules: Rule[];
}

/** `OFPTFPT_WRITE_SETFIELD` and `OFPTFPT_APPLY_SETFIELD` */
const SET_FIELD_PROPERTIES = { writeActions: 12, applyActions: 14 };

export function actionsOf(rule: Rule): Action[] {
  if (rule.type === 'meterMod') return [];
  const lists = rule.type === 'groupMod' ? rule.buckets : rule.instructions;
  return lists.flatMap((one) => ('actions' in one ? one.actions : []));
}

/** What a switch may have refused it for: "a flow on eth_type with popPbb". */
function kindOf(rule: Exclude<Rule, { type: 'meterMod' }>): string {
  if (rule.type === 'groupMod') return `a group of type ${rule.groupType}`;
  const names = rule.match.flatMap(({ field }) =>
    field === 'unknown' || field === 'inPort' ? [] : ryuNameOf(field),
  );
  const deeds = [...rule.instructions.filter((one) => !('actions' in one)), ...actionsOf(rule)].map(
    (one) =>
      one.type === 'setField' && one.field.field !== 'unknown'
        ? `set_field ${ryuNameOf(one.field.field)}`
        : ryuNameOf(one.type),
  );
  const listed = (word: string, items: string[]): string =>
    items.length > 0 ? ` ${word} ${[...new Set(items)].join(', ')}` : '';
  return `a flow${listed('on', names)}${listed('with', deeds)}`;
}

/** Read when first needed, and once: it is long. */
let tableFeatures: TableFeatures[] | undefined;

async function readTableFeatures({ channel }: Device): Promise<TableFeatures[]> {
  try {
    return (await channel.query({ type: 'tableFeatures', entries: [] })).entries;
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

/** A field that the flow sets, and that the features of its table do not list as settable that way. */
async function unsettableField(device: Device, rule: Rule): Promise<FieldName | undefined> {
  if (rule.type !== 'flowMod' || device.version === '1.0') return undefined;
  for (const instruction of rule.instructions.filter((one) => 'actions' in one)) {
    for (const action of instruction.actions.filter((one) => one.type === 'setField')) {
      const { field } = action.field;
      tableFeatures ??= await readTableFeatures(device);
      const list = tableFeatures
        .find(({ tableId }) => tableId === rule.tableId)
        ?.properties.find(
          ({ property }) => property === SET_FIELD_PROPERTIES[instruction.type],
        )?.data;
      if (!list || field === 'unknown') continue;
      const ids = Array.from(
        { length: list.length >> 2 },
        (_, at) => list.readUInt32BE(4 * at) >>> 9,
      );
      if (!ids.includes(fields[field].id)) return field;
    }
  }
  return undefined;
}

async function send(device: Device, rule: Rule): Promise<void> {
  if (rule.type === 'meterMod') return device.requireMeter(rule);
  const error = await device.attempt(rule);
  if (error === undefined) return;
  unlessFullOrDenied(error);
  if (device.isLack(rule, error))
    device.unsupported(`The switch answered ${kindOf(rule)} with ${error}.`);
  const fixed = await unsettableField(device, rule);
  if (fixed !== undefined)
    device.unsupported(
      `The switch does not advertise that it can set ${ryuNameOf(fixed)}, and answered ${error}.`,
    );
  device.endOnBreach(`the switch accepts ${kindOf(rule)}, or says that it is not supported`, error);
}

async function takenGroups(device: Device, { rules }: Pattern): Promise<number[]> {
  if (!rules.some(({ type }) => type === 'groupMod')) return [];
  const { entries } = await device.ask('a request for its groups', { type: 'groupDescription' });
  return entries.map(({ groupId }) => groupId);
}

/** A refusal ends the case with its verdict. */
export async function install(device: Device, pattern: Pattern): Promise<Installed> {
  if (pattern.version === '1.0') await device.speak('1.0');
  if (pattern.version !== device.version)
    device.unsupported(
      `The pattern is for OpenFlow ${pattern.version}, and the connection is on ${device.version}.`,
    );
  const { ports, tables, foreignMeters } = device;
  const missed = pattern.tests.flatMap((test) => (test.kind === 'tableMiss' ? test.tables : []));
  const site = {
    ports,
    tables,
    takenMeters: foreignMeters,
    takenGroups: await takenGroups(device, pattern),
  };
  const placement = new Placement(pattern.rules, missed, site);
  device.requireTables(placement.tableCount);
  const rules = pattern.rules.flatMap((rule) => placement.place(rule));
  // A barrier follows each, since a flow may need the group or the meter before it.
  for (const rule of rules) await send(device, rule);
  return { placement, rules };
}
