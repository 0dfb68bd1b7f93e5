// `certificate.html`: the page that a lab hands over.
import { formatNumber } from '../../verdicts/figures.js';
import { badge } from '../html/badge.js';
import { wholePage } from '../html/document.js';
import { type Content, markup, type Markup } from '../html/markup.js';
import { deviceFacts, facts, startTime, warnings } from '../html/overview.js';
import { definitions, profileLimits } from '../html/reference.js';
import type { Result } from '../record.js';
import { RESULT_FILE } from '../result-folder.js';
import { countVerdicts } from '../tally.js';
import { deviceName } from '../wording.js';
import {
  type Certificate,
  type Demand,
  demands,
  EMULATED_STATEMENT,
  OWN_STATEMENT,
  type Ruling,
  type Scope,
} from './certificate.js';
import { groupedReasons, lacksOf, outcomeOf } from './decision.js';
import { namedCases, tones } from './text.js';

const meanings: Record<Demand, [heading: string, meaning: string]> = {
  required: ['Required cases', 'Each must pass.'],
  conditional: ['Conditional cases', 'Each must pass, unless the switch lacks the feature.'],
  optional: ['Optional cases', 'They are reported, and do not bear on the decision.'],
};

const styles = markup`
  .emulated { margin-bottom: 1rem; font-size: 1.2rem; font-weight: 700; }
  .statement { margin: 1rem 0; }
  .listed { columns: 22rem; }
  .listed li { display: grid; grid-template-columns: 7.8rem 1fr; padding: .1rem 0; break-inside: avoid; }`;

function section(heading: string, body: Content): Content {
  return Boolean(body) && markup`<section><h2>${heading}</h2>${body}</section>`;
}

function caseSection(demand: Demand, scope: Scope, result: Result): Content {
  const rows = scope.cases
    .filter((one) => one.demand === demand)
    .map(({ id }) => ({ id, outcome: outcomeOf(result, id) }));
  const counts = countVerdicts(rows.flatMap(({ outcome }) => outcome ?? []))
    .filter(([, count]) => count > 0)
    .map(([verdict, count]) => `${formatNumber(count)} ${verdict}`);
  const items = rows.map(
    ({ id, outcome }) =>
      markup`<li>${outcome ? badge(outcome.verdict) : badge('inconclusive', 'not run')}<code>${id}</code></li>`,
  );
  const [heading, meaning] = meanings[demand];
  const body = markup`<p>${meaning} Of ${rows.length}: ${counts.join(', ') || 'none ran'}.</p><ul class="listed">${items}</ul>`;
  return rows.length > 0 && section(heading, body);
}

function header(certificate: Certificate, scope: Scope, result: Result): Markup {
  const { decision, lab, expectedFirmware, signedBy, files } = certificate;
  const { device, run } = result;
  const words = decision.replace(/^./, (first) => first.toUpperCase());
  return markup`<header>
    ${device.emulated && markup`<p class="warning emulated">${EMULATED_STATEMENT}</p>`}
    <p class="quiet"><b>switchproof</b> · Firmware certificate</p>
    <h1>${deviceName(device)}</h1>
    <p class="outcome ${tones[decision]}">${words}: ${scope.title}</p>
    ${warnings({ ...result, device: { ...device, emulated: false } })}
    <p class="statement">${OWN_STATEMENT} The measurements are in <a href="report.html">the report</a>,
    and <code>switchproof verify</code> works them out again from the captures.</p>
    <div class="pair">${facts('Device', [
      ...deviceFacts(device),
      ['Expected', expectedFirmware ?? ''],
      ['Afterwards', run.deviceAtEnd?.firmware ?? 'not read'],
    ])}${facts('Statement', [
      ['Lab', lab ?? ''],
      ['Profile', [scope.name, ...scope.extends].join(', which extends ')],
      ['Tested', startTime(run)],
      ['Topology', run.topology],
      ['Seed', `${run.seed}`],
      ['Run id', run.id],
      ['Result hash', files[RESULT_FILE] ?? ''],
      ['Signing key', signedBy ?? 'not signed'],
    ])}</div></header>`;
}

function reasonList(ruling: Pick<Ruling, 'reasons'>): Content {
  return definitions(
    groupedReasons(ruling).map(({ cases, text }): [Content, Content] => [
      cases.length > 0 ? markup`<code>${namedCases(cases)}</code>` : 'The run',
      markup`<span class="text">${text}</span>`,
    ]),
  );
}

export function renderCertificate(certificate: Certificate, scope: Scope, result: Result): string {
  const { device, profile } = result;
  const body = markup`${header(certificate, scope, result)}<main>
    ${section('Why', reasonList(certificate))}
    ${section('Optional features that it lacks', reasonList(lacksOf(result, scope)))}
    ${demands.map((demand) => caseSection(demand, scope, result))}
    ${section('Deviations', definitions(device.deviations.map(({ name, value }) => [name, value])))}
    ${section('Limits', profileLimits(profile))}
    ${section('Tools', definitions(certificate.tools.map(({ name, version }) => [name, version])))}
    </main>`;
  const title = `${deviceName(device)} · ${certificate.decision}`;
  return wholePage({ title, body, isEmulated: device.emulated, styles });
}
