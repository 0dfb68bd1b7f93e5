// How a figure follows from stored captures, so that it can be worked out again without the switch.

/** A method's name and its inputs. Results store it, so a method never changes what it reads. */
export interface Derivation {
  method: string;
  [input: string]: unknown;
}

/** Kept beside the figures, so that a changed copy of one has none. */
const derivations = new WeakMap<object, Derivation>();

/** Gives the figure back. One from a trial whose capture was not stored has no derivation. */
export function derived<Figure extends object>(
  figure: Figure,
  derivation: Derivation | false | undefined,
): Figure {
  if (derivation) derivations.set(figure, derivation);
  return figure;
}

export const derivationOf = (figure: object): Derivation | undefined => derivations.get(figure);

/** Notes that the figure comes from the trial's capture, by this method. */
export function derivedFrom<Figure extends object>(
  { capture }: { capture?: string },
  figure: Figure,
  derivation: Derivation,
): Figure {
  return derived(figure, capture !== undefined && { ...derivation, capture });
}
