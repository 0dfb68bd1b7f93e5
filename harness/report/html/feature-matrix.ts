// Feature against frame type, as users of Ryu's tester know it.
import { verdicts } from '../../analysis/verdict.js';
import { groupBy } from '../group-by.js';
import { badge, signs } from './badge.js';
import { type Content, type Markup, markup } from './markup.js';
import type { Entry } from './outline.js';

const featureOf = ({ result }: Entry): string => result.cell?.feature ?? '';
const frameOf = ({ result }: Entry): string => result.cell?.frame ?? '';
/** A feature is named as in `OpenFlow 1.3 match: 00_IN_PORT`. */
const familyOf = (entry: Entry): string => featureOf(entry).split(': ')[0] ?? '';

function mark({ anchor, result: { verdict, title } }: Entry): Markup {
  return markup`<a class="badge ${verdict}" href="#${anchor}" title="${verdict}: ${title}">${signs[verdict]}</a>`;
}

function familyTable([family, entries]: [string, Entry[]]): Markup {
  const depth = (frame: string): string => frame.split(' ').slice(0, -1).join(' ');
  const frames = [...new Set(entries.map(frameOf))].sort(
    (a, b) => depth(a).localeCompare(depth(b), 'en') || a.localeCompare(b, 'en'),
  );
  const rows = [...groupBy(entries, featureOf)].map(([feature, own]) => {
    const cells = frames.map(
      (frame) => markup`<td>${own.filter((one) => frameOf(one) === frame).map(mark)}</td>`,
    );
    return markup`<tr><th scope="row">${feature.slice(family.length + 2)}</th>${cells}</tr>`;
  });
  const passed = entries.filter(({ result }) => result.verdict === 'pass').length;
  return markup`<h3>${family} <span class="quiet">${passed} of ${entries.length} pass</span></h3>
    <div class="matrix"><table><thead><tr><th scope="col">Feature</th>
    ${frames.map((frame) => markup`<th scope="col">${frame}</th>`)}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function featureMatrix(entries: readonly Entry[]): Content {
  const placed = entries.filter(({ result }) => result.cell);
  if (placed.length === 0) return undefined;
  return markup`<p>Each mark is one case, and leads to it: ${verdicts.map((one) => markup`${badge(one)} `)}</p>
    ${[...groupBy(placed, familyOf)].map(familyTable)}`;
}
