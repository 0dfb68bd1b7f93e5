// What a reader should look at first, worst first.
import type { CaseResult } from '../record.js';
import { isExcused } from '../tally.js';
import { badge } from './badge.js';
import { issueLink } from './links.js';
import { type Content, markup, type Markup } from './markup.js';
import { type Entry, needsAttention } from './outline.js';

function rank(result: CaseResult): number {
  const order = ['fail', 'error', 'inconclusive', 'known', 'pass'];
  return order.indexOf(isExcused(result) ? 'known' : result.verdict);
}

export function caseBadge(result: CaseResult): Markup {
  return badge(result.verdict, isExcused(result) ? 'known fail' : result.verdict);
}

export function knownIssueNote({ verdict, knownIssue }: CaseResult): Content {
  if (!knownIssue) return undefined;
  const leads: Partial<Record<CaseResult['verdict'], string>> = {
    fail: 'Known issue:',
    pass: 'Listed as a known issue, but it passed. The listing may be out of date:',
  };
  const lead = leads[verdict] ?? 'Listed as a known issue, which excuses only a failure:';
  return markup`<p class="known"><strong>${lead}</strong> ${knownIssue.reason}
    ${knownIssue.link !== undefined && issueLink(knownIssue.link)}</p>`;
}

export function attentionList(entries: readonly Entry[]): Content {
  const items = entries
    .filter(({ result }) => needsAttention(result))
    .sort((one, other) => rank(one.result) - rank(other.result))
    .map(
      ({ result, anchor, round }) => markup`<li>${caseBadge(result)}<div>
        <a href="#${anchor}">${result.title || result.id}</a>
        <code class="quiet">${result.id}${round && `, ${round}`}</code>
        <p class="text">${result.reason}</p>${knownIssueNote(result)}</div></li>`,
    );
  return items.length > 0 && markup`<ul class="attention">${items}</ul>`;
}
