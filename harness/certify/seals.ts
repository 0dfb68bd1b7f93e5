// Whether a bundle's files are the ones that were certified: the manifest and its signature.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile } from '../system/text-file.js';
import { type Hashes, MANIFEST_FILE, parseManifest, SIGNATURE_FILE } from './manifest.js';
import { fingerprintOf, signerOf } from './signature.js';

const MAX_MANIFEST_BYTES = 64 << 20;

/** Nothing for a damaged file, which rejects the bundle and is no mistake of the user's. */
function textOf(path: string): string | undefined {
  try {
    return readTextFile(path, MAX_MANIFEST_BYTES);
  } catch {
    return undefined;
  }
}

/** `source` is the file that lists them. */
export function fileProblems(
  listed: Iterable<[string, string]>,
  found: Hashes,
  source: string,
): Map<string, string> {
  const problems = new Map<string, string>();
  for (const [path, hash] of listed) {
    if (!found.has(path)) problems.set(path, `${path} is missing.`);
    else if (found.get(path) !== hash)
      problems.set(path, `${path} has changed: its hash is not the one in ${source}.`);
  }
  return problems;
}

export function readManifest(
  dir: string,
  found: Hashes,
): { entries: [string, string][]; problems: string[] } {
  if (!found.has(MANIFEST_FILE)) return { entries: [], problems: [`${MANIFEST_FILE} is missing.`] };
  const text = textOf(join(dir, MANIFEST_FILE));
  if (text === undefined)
    return { entries: [], problems: [`${MANIFEST_FILE} cannot be read as text.`] };
  const { entries, badLines } = parseManifest(text);
  const problems = badLines.map((line) => `${MANIFEST_FILE}:${line} is not a hash and a path.`);
  return { entries, problems };
}

export interface SignatureFinding {
  isGood: boolean;
  text: string;
}

/** `signers` is the text of an allowed-signers file. */
export async function checkSignature(
  dir: string,
  found: Hashes,
  { statedKey, signers }: { statedKey?: string; signers?: string },
): Promise<SignatureFinding> {
  const bad = (text: string): SignatureFinding => ({ isGood: false, text });
  if (!found.has(SIGNATURE_FILE) || !found.has(MANIFEST_FILE)) {
    if (statedKey !== undefined)
      return bad(`The certificate says that it is signed, but there is no signed manifest.`);
    if (signers !== undefined) return bad('The bundle is not signed.');
    return { isGood: true, text: 'It is not signed, so nothing shows who made it.' };
  }
  const signature = textOf(join(dir, SIGNATURE_FILE)) ?? '';
  const manifest = readFileSync(join(dir, MANIFEST_FILE));
  const key = await fingerprintOf(signature, manifest);
  if (key === undefined) return bad(`${SIGNATURE_FILE} is not a signature of this manifest.`);
  if (key !== (statedKey ?? key))
    return bad(`It is signed by the key ${key}, but the certificate names ${statedKey}.`);
  if (signers === undefined)
    return {
      isGood: true,
      text: `It is signed by the key ${key}. To check whose that is, give --signers.`,
    };
  const name = await signerOf(signature, manifest, signers);
  if (name === undefined)
    return bad(`It is signed by the key ${key}, which --signers does not allow.`);
  return { isGood: true, text: `It is signed by ${name}, with the key ${key}.` };
}
