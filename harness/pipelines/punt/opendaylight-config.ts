// The timeouts in OpenDaylight's netvirt-vpnmanager-, -elanmanager- and -natservice-config.xml.
import { distance } from 'fastest-levenshtein';
import { quoted } from '../../openflow/text/terms.js';
import { InputError } from '../../system/errors.js';
import { MAX_PUNT_TIMEOUT_SECONDS, type PuntTimeouts } from './pipeline.js';

/** A configuration file that cannot be read. The message gives the line and the cause. */
export class PuntConfigError extends InputError {
  override readonly name = 'PuntConfigError';
}

/** By the root element: as the files have it, and as the YANG models name it. */
const settingsByRoot = new Map<string, keyof PuntTimeouts>([
  ['vpnmanager-config', 'subnet-route-punt-timeout'],
  ['vpn-config', 'subnet-route-punt-timeout'],
  ['elanmanager-config', 'arp-punt-timeout'],
  ['elan-config', 'arp-punt-timeout'],
  ['natservice-config', 'snat-punt-timeout'],
]);

/** An element this close to the setting's name is a slip, which would silently give the default. */
const MAX_SLIP_DISTANCE = 3;

const MARKUP = new RegExp(
  [
    /<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<!DOCTYPE[^<>]*>/,
    /<!\[CDATA\[(?<literal>[^]*?)(?:\]\]>|$)/,
    /<(?<closes>\/)?(?:[\w.-]+:)?(?<name>[\w.-]+)(?:\s[^<>]*?)?(?<isEmpty>\/)?>/,
    /(?<text>[^<]+|<)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

interface Element {
  name: string;
  depth: number;
  offset: number;
  text: string;
}

type Refuse = (offset: number, reason: string) => never;

/** Every element in the order of its opening tag, without its namespace. */
function elementsOf(xml: string, refuse: Refuse): Element[] {
  const all: Element[] = [];
  const open: Element[] = [];
  for (const { groups = {}, index: offset } of xml.matchAll(MARKUP)) {
    const { literal, closes, name, isEmpty, text } = groups;
    const parent = open.at(-1);
    if (text === '<') refuse(offset, 'a "<" starts no tag');
    if (name === undefined) {
      if (parent) parent.text += literal ?? text ?? '';
    } else if (closes) {
      if (open.pop()?.name !== name)
        refuse(offset, `</${name}> does not close ${parent ? `<${parent.name}>` : 'anything'}`);
    } else {
      const element = { name, depth: open.length, offset, text: '' };
      all.push(element);
      if (!isEmpty) open.push(element);
    }
  }
  const unclosed = open.at(-1);
  return unclosed ? refuse(unclosed.offset, `<${unclosed.name}> is never closed`) : all;
}

/** The timeout that one of the three files sets, if it sets one. `source` names it in errors. */
export function parsePuntConfig(xml: string, source = 'the configuration'): Partial<PuntTimeouts> {
  const refuse: Refuse = (offset, reason) => {
    throw new PuntConfigError(`${source}:${xml.slice(0, offset).split('\n').length}: ${reason}.`);
  };
  const [root, ...others] = elementsOf(xml, refuse);
  const setting = settingsByRoot.get(root?.name ?? '');
  if (!setting) {
    const roots = [...settingsByRoot.keys()].join(', ');
    return refuse(root?.offset ?? 0, `the root element must be one of ${roots}`);
  }
  const timeouts: Partial<PuntTimeouts> = {};
  for (const { name, depth, offset, text } of others) {
    if (depth === 0) refuse(offset, `<${name}> is a second root element. Give each its own file`);
    if (!/punt.?timeout/i.test(name) && distance(name, setting) > MAX_SLIP_DISTANCE) continue;
    if (name !== setting)
      refuse(offset, `<${name}> is not a setting of this file, but <${setting}> is`);
    if (depth > 1) refuse(offset, `<${name}> must stand directly in the root element`);
    if (setting in timeouts) refuse(offset, `<${name}> is given twice`);
    const seconds = text.trim();
    if (!/^\+?\d+$/.test(seconds) || Number(seconds) > MAX_PUNT_TIMEOUT_SECONDS) {
      const allowed = `whole seconds from 0 to ${MAX_PUNT_TIMEOUT_SECONDS}`;
      refuse(offset, `<${name}> must be ${allowed}, not ${quoted(seconds)}`);
    }
    timeouts[setting] = Number(seconds);
  }
  return timeouts;
}
