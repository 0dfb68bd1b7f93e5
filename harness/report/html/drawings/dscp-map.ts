// A row for each DSCP that went in, and a column for each that came out.
import { dscpName } from '../../../analysis/dscp.js';
import { formatCount } from '../../../verdicts/figures.js';
import type { PlotOf } from '../../record.js';
import { type Markup, markup } from '../markup.js';
import { rounded } from './axis.js';

type Cell = PlotOf<'dscp-map'>['cells'][number];

const ROW = 22;
const HEAD = 84;
/** With more columns than this, cells are too narrow for their counts. */
const MOST_WIDE_COLUMNS = 14;
const COLUMN = { wide: 54, narrow: 20 };
const shortCount = new Intl.NumberFormat('en-US', { notation: 'compact' });

const dscpLabel = (dscp: number | null): string => (dscp === null ? 'dropped' : dscpName(dscp));

function describeCell(cell: Cell): string {
  const fate = cell.out === null ? 'did not come out' : `came out as ${dscpLabel(cell.out)}`;
  return `${formatCount(cell.frames, 'frame')} of ${dscpLabel(cell.in)} ${fate}`;
}

function sortedOnce<T extends number | null>(values: T[]): T[] {
  return [...new Set(values)].sort((one, other) => (one ?? Infinity) - (other ?? Infinity));
}

/** Cells that say the same thing are added up, where one would hide the other. */
function merged(cells: Cell[]): Cell[] {
  const sums = new Map<string, Cell>();
  for (const cell of cells) {
    const key = [cell.in, cell.out, cell.lawful].join();
    sums.set(key, { ...cell, frames: cell.frames + (sums.get(key)?.frames ?? 0) });
  }
  return [...sums.values()];
}

export function drawDscpMap(plot: PlotOf<'dscp-map'>): Markup {
  const cells = merged(plot.cells);
  if (cells.length === 0) return markup`<p class="quiet">Nothing was recorded.</p>`;
  const inputs = sortedOnce(cells.map((cell) => cell.in));
  const outputs = sortedOnce(cells.map((cell) => cell.out));
  const isWide = outputs.length <= MOST_WIDE_COLUMNS;
  const x = (column: number): string => `${rounded((100 * column) / outputs.length)}%`;
  const y = (row: number): number => HEAD + ROW * row;
  const rows = inputs.map(
    (dscp, row) => markup`<text class="end" x="-6" y="${y(row) + 15}">${dscpLabel(dscp)}</text>
      <line class="grid" x2="100%" y1="${y(row + 1)}" y2="${y(row + 1)}"/>`,
  );
  const columns = outputs.map(
    (dscp, column) =>
      markup`<svg x="${x(column + 0.5)}" style="overflow:visible"><text transform="translate(4 ${HEAD - 6})rotate(-90)">${dscpLabel(dscp)}</text></svg>
      <line class="grid" x1="${x(column + 1)}" x2="${x(column + 1)}" y1="${HEAD}" y2="100%"/>`,
  );
  const unlawful = cells.filter(({ lawful }) => !lawful);
  // Unlawful cells are drawn last, so that nothing can cover one.
  const boxes = [...cells.filter(({ lawful }) => lawful), ...unlawful].map((cell) => {
    const [column, top] = [outputs.indexOf(cell.out), y(inputs.indexOf(cell.in))];
    const label = (cell.lawful ? '' : '✕ ') + (isWide ? shortCount.format(cell.frames) : '');
    return markup`<g class="${cell.lawful ? 'lawful' : 'unlawful'}"><title>${describeCell(cell)}</title>
      <rect x="${x(column)}" y="${top}" width="${x(1)}" height="${ROW}"/>
      <text class="middle" x="${x(column + 0.5)}" y="${top + 15}">${label}</text></g>`;
  });
  const width = outputs.length * (isWide ? COLUMN.wide : COLUMN.narrow);
  return markup`<p>Frames by DSCP in and DSCP out. ${unlawful.length > 0 ? '✕ marks what is unlawful.' : 'All are lawful.'}</p>
    <div class="scroll" tabindex="0" role="group" aria-label="DSCP in against DSCP out">
    <svg class="map" width="${width}" height="${y(inputs.length)}">
    <text class="strong" y="14">Out</text><text class="strong end" x="-6" y="${HEAD - 6}">In</text>
    <rect class="grid" fill="none" y="${HEAD}" width="100%" height="${ROW * inputs.length}"/>
    ${rows}${columns}${boxes}</svg></div>
    <ul class="notes">${unlawful.map((cell) => markup`<li>Unlawful: ${describeCell(cell)}.</li>`)}</ul>`;
}
