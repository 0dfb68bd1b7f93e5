// Every fault and lawful variant that the reference switch can be told to have.
import { counterFaults } from './faults/counters.js';
import { dscpFaults } from './faults/dscp.js';
import { exportFaults, exportVariants } from './faults/exports.js';
import { forwardingFaults } from './faults/forwarding.js';
import { limiterFaults } from './faults/limiters.js';
import { meterTableFaults } from './faults/meter-table.js';
import { pica8Variants } from './variants/pica8.js';
import { policingFaults } from './faults/policing.js';
import { procurveVariants } from './variants/procurve.js';
import { puntFaults } from './faults/punts.js';
import { timeoutFaults } from './faults/timeouts.js';
import { wildcardSamplingFaults, wildcardSamplingVariants } from './faults/wildcard-sampling.js';
import { type Departure, type Parts, referenceParts } from './parts.js';
import { variants as generalVariants } from './variants/choices.js';

export type { Departure };

export const variants: readonly Departure[] = [
  ...generalVariants,
  ...pica8Variants,
  ...procurveVariants,
  ...exportVariants,
  ...wildcardSamplingVariants,
];

export const faults: readonly Departure[] = [
  ...policingFaults,
  ...meterTableFaults,
  ...counterFaults,
  ...dscpFaults,
  ...limiterFaults,
  ...exportFaults,
  ...wildcardSamplingFaults,
  ...forwardingFaults,
  ...timeoutFaults,
  ...puntFaults,
];

/** In the catalogue's order, variants first, so that the order of the names changes nothing. */
export function departuresNamed(names: readonly string[]): Departure[] {
  const all = [...variants, ...faults];
  const stranger = names.find((name) => !all.some((one) => one.name === name));
  if (stranger !== undefined) throw new RangeError(`"${stranger}" is no fault and no variant`);
  return all.filter(({ name }) => names.includes(name));
}

export function partsWith(names: readonly string[]): Parts {
  return departuresNamed(names).reduce(
    (usual, { replace }) => ({ ...usual, ...replace(usual) }),
    referenceParts,
  );
}
