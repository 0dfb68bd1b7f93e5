// Narrows the list of cases by verdict and by text. Without scripts it stays out of sight.
import { formatNumber } from '../../verdicts/figures.js';
import type { CaseResult } from '../record.js';
import { countVerdicts } from '../tally.js';
import { badge } from './badge.js';
import { markup, type Markup } from './markup.js';

export function filterControls(cases: readonly CaseResult[]): Markup {
  const boxes = countVerdicts(cases)
    .filter(([, count]) => count > 0)
    .map(
      ([verdict, count]) =>
        markup`<label><input type="checkbox" value="${verdict}"> ${badge(verdict)} ${formatNumber(count)}</label>`,
    );
  return markup`<div id="filter" role="search" hidden>
    <input type="search" aria-label="Search the cases" aria-keyshortcuts="/" placeholder="Search the cases (press /)">
    <span role="group" aria-label="Show only">${boxes}</span><output class="quiet"></output></div>`;
}

/** On paper every case is there, so that no printed report lacks its failures. */
export const filterStyles = markup`
  #filter:not([hidden]), #filter [role=group] { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center; }
  #filter { margin: .6rem 0; }
  #filter [type=search] { flex: 1 1 16rem; padding: .35rem .6rem; border: 1px solid var(--quiet); border-radius: 4px; font: inherit; }
  #filter output { flex-basis: 100%; } #filter output:empty { display: none; }
  @media screen { .filtered { display: none; } }
  @media print { #filter { display: none !important; } }`;

export const filterScript = markup`
  const filter = document.getElementById('filter');
  const search = filter.querySelector('[type=search]');
  const boxes = [...filter.querySelectorAll('[type=checkbox]')];
  const cases = [...document.querySelectorAll('.case')];
  let texts;
  const textOf = (one) => [...one.querySelectorAll('summary, .text, .rows, .notes')]
    .map((part) => part.textContent).join(' ').toLowerCase();
  function narrow() {
    const words = search.value.toLowerCase().split(' ').filter(Boolean);
    const verdicts = boxes.filter((box) => box.checked).map((box) => box.value);
    texts ??= cases.map(textOf);
    const shown = cases.filter((one, index) => !one.classList.toggle('filtered',
      (verdicts.length > 0 && !verdicts.includes(one.dataset.verdict)) ||
      !words.every((word) => texts[index].includes(word))));
    for (const suite of document.querySelectorAll('.suite'))
      suite.classList.toggle('filtered', !suite.querySelector('.case:not(.filtered)'));
    filter.querySelector('output').value =
      words.length + verdicts.length > 0 ? 'Showing ' + shown.length + ' of ' + cases.length + '.' : '';
  }
  function showAll() {
    search.value = '';
    for (const box of boxes) box.checked = false;
    narrow();
  }
  filter.hidden = false;
  filter.addEventListener('input', narrow);
  addEventListener('keydown', (event) => {
    if (event.key === 'Escape') showAll();
    if (event.key !== '/' || event.target === search || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    search.focus();
  });
  addEventListener('click', ({ target }) => {
    const anchor = target.closest('a[href^="#"]')?.getAttribute('href').slice(1);
    if (anchor && document.getElementById(anchor)?.closest('.filtered')) showAll();
  });`;
