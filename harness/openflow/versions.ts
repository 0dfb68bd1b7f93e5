// The versions of OpenFlow that the codec has, by their numbers on the wire.
import { Unsupported } from '../system/errors.js';

export const OPENFLOW_10 = 1;
export const OPENFLOW_13 = 4;

export const wireVersions = { '1.0': OPENFLOW_10, '1.3': OPENFLOW_13 } as const;
export const supportedVersions: readonly number[] = Object.values(wireVersions);

export type VersionName = keyof typeof wireVersions;

export function versionName(version: number): string {
  return version >= 1 && version <= 6 ? `1.${version - 1}` : `wire version ${version}`;
}

/** A message holds something that the connection's version has no way to say. Nothing was sent. */
export class Inexpressible extends Unsupported {
  override readonly name = 'Inexpressible';

  constructor(
    /** Such as "meters". */
    readonly thing: string,
    version: number = OPENFLOW_10,
  ) {
    super(`OpenFlow ${versionName(version)} has no ${thing}.`);
  }
}

/** Whether `encode` gets by without an `Inexpressible`. */
export function isExpressible(encode: () => unknown): boolean {
  try {
    encode();
    return true;
  } catch (error) {
    if (error instanceof Inexpressible) return false;
    throw error;
  }
}
