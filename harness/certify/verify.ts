// Checks a bundle with nothing but its own files: no root, no switch and no network.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  type Certificate,
  CERTIFICATE_FILE,
  CERTIFICATE_PAGE,
  CERTIFICATE_VERSION,
  certificateSchema,
} from '../report/certificate/certificate.js';
import { decide } from '../report/certificate/decision.js';
import { renderCertificate } from '../report/certificate/page.js';
import { profileRecord } from '../report/profile-record.js';
import type { Result } from '../report/record.js';
import { reports } from '../report/reports.js';
import { readResult, RESULT_FILE } from '../report/result-folder.js';
import { InputError } from '../system/errors.js';
import { LaterFormat, readJsonFile } from '../system/json-file.js';
import { type BundledProfile, bundledProfileSchema, PROFILE_FILE } from './bundle.js';
import {
  filesIn,
  type Hashes,
  hashesOf,
  hashOfText,
  MANIFEST_FILE,
  SIGNATURE_FILE,
} from './manifest.js';
import { reworkCase, type Reworked } from './rework.js';
import { checkSignature, fileProblems, readManifest } from './seals.js';
import { readSigners } from './signature.js';
import { StoredEvidence } from './stored-evidence.js';

export interface Statement {
  certificate: Certificate;
  profile: BundledProfile;
  result: Result;
}

export interface Verification {
  /** Any of these rejects the bundle. */
  problems: string[];
  /** Absent if its files could not be read. */
  statement?: Statement;
  files: number;
  signature?: string;
  cases: (Reworked & { id: string })[];
  /** In the folder, but not of the bundle. */
  strangers: string[];
  /** Reports that this switchproof would write differently, as it may those of another release. */
  unlikeReports: string[];
}

const SEALS = [MANIFEST_FILE, SIGNATURE_FILE];

function folderOfBundle(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new InputError(`There is no folder ${path}.`);
  if (stats.isFile() && !/(^|\/)(certificate\.(json|html)|SHA256SUMS)$/.test(path))
    throw new InputError(`${path} is a file, and a bundle is a folder. Unpack an archive first.`);
  const dir = stats.isFile() ? dirname(path) : path;
  const has = (name: string): boolean => !!statSync(join(dir, name), { throwIfNoEntry: false });
  if ([CERTIFICATE_FILE, CERTIFICATE_PAGE, MANIFEST_FILE].some(has)) return dir;
  throw new InputError(
    `${dir} is no bundle: it has no ${CERTIFICATE_FILE}. \`switchproof certify\` makes one.`,
  );
}

function readStatement(dir: string, found: Hashes): Statement | string {
  const missing = [CERTIFICATE_FILE, PROFILE_FILE, RESULT_FILE].find((name) => !found.has(name));
  if (missing !== undefined) return `${missing} is missing.`;
  try {
    const format = { field: 'certificateVersion', version: CERTIFICATE_VERSION };
    return {
      certificate: readJsonFile(
        join(dir, CERTIFICATE_FILE),
        'a certificate',
        certificateSchema,
        format,
      ),
      profile: readJsonFile(join(dir, PROFILE_FILE), 'a profile', bundledProfileSchema),
      result: readResult(dir),
    };
  } catch (error) {
    if (error instanceof InputError && !(error instanceof LaterFormat)) return error.message;
    throw error;
  }
}

function statementProblems({ certificate, profile, result }: Statement): string[] {
  const { decision, reasons } = decide(result, profile, certificate);
  const casesOf = (all: typeof reasons): string[] => all.flatMap((one) => one.case ?? []);
  const limitsOf = ({ name, limits }: Result['profile']): string[] => [
    name,
    ...limits.map((one) => `${one.name} ${one.value}`),
  ];
  return [
    decision !== certificate.decision &&
      `The certificate says "${certificate.decision}", but the result and the profile give "${decision}".`,
    !isDeepStrictEqual(casesOf(reasons), casesOf(certificate.reasons)) &&
      'The certificate names other cases as its reasons than the result does.',
    !isDeepStrictEqual(limitsOf(profileRecord(profile)), limitsOf(result.profile)) &&
      `The result was judged by another profile than ${PROFILE_FILE}.`,
    result.run.complete &&
      result.cases.length !== result.run.planned &&
      `The run is stated as complete, with ${result.cases.length} of ${result.run.planned} cases.`,
  ].filter((text) => text !== false);
}

function unlikeReports({ certificate, profile, result }: Statement, found: Hashes): string[] {
  const made = Object.entries(reports).map(([name, render]) => ({ name, text: render(result) }));
  made.push({ name: CERTIFICATE_PAGE, text: renderCertificate(certificate, profile, result) });
  return made
    .filter(({ name, text }) => found.get(name) !== hashOfText(text))
    .map(({ name }) => name);
}

export async function verifyBundle(path: string, signersPath?: string): Promise<Verification> {
  const signers = signersPath === undefined ? undefined : readSigners(signersPath);
  const dir = folderOfBundle(path);
  const found = await hashesOf(dir, filesIn(dir));
  const manifest = readManifest(dir, found);
  const read = readStatement(dir, found);
  const statement = typeof read === 'string' ? undefined : read;

  const certified = Object.entries(statement?.certificate.files ?? {});
  const evidence = statement?.result.cases.flatMap((one) => one.evidence) ?? [];
  const listed = new Set(manifest.entries.map(([name]) => name));
  const needed = [
    CERTIFICATE_FILE,
    PROFILE_FILE,
    RESULT_FILE,
    ...evidence,
    ...certified.map(([name]) => name),
  ];
  const unlisted = found.has(MANIFEST_FILE) ? needed.filter((name) => !listed.has(name)) : [];
  const ofFiles = new Map([
    ...unlisted.map(
      (name) =>
        [
          name,
          `${name} ${found.has(name) ? `is not in ${MANIFEST_FILE}` : 'is missing'}.`,
        ] as const,
    ),
    ...fileProblems(certified, found, CERTIFICATE_FILE),
    ...fileProblems(manifest.entries, found, MANIFEST_FILE),
  ]);
  const signature = await checkSignature(dir, found, {
    statedKey: statement?.certificate.signedBy,
    signers,
  });

  const cases: Verification['cases'] = [];
  for (const one of statement?.result.cases ?? []) {
    const captures = new StoredEvidence(
      dir,
      one.evidence.filter((name) => found.has(name)),
    );
    cases.push({
      id: one.id,
      ...(await reworkCase(one, statement?.profile.limits ?? {}, captures)),
    });
  }
  const problems = [
    ...manifest.problems,
    ...ofFiles.values(),
    ...(signature.isGood ? [] : [signature.text]),
    ...cases.flatMap((one) => one.problems),
    ...(typeof read === 'string' ? [read] : statementProblems(read)),
  ];
  const own = new Set([...needed, ...SEALS]);
  return {
    problems: [...new Set(problems)],
    statement,
    files: listed.size,
    signature: signature.isGood ? signature.text : undefined,
    cases,
    strangers: [...found.keys()].filter((name) => !own.has(name)),
    unlikeReports: statement ? unlikeReports(statement, found) : [],
  };
}
