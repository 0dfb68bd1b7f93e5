import { closest, distance } from 'fastest-levenshtein';

/** A sentence that offers the nearest of the known names, or nothing if none is near. */
export function suggestion(written: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const typed = written.toLowerCase().slice(0, 200);
  const nearest = closest(typed, known);
  const isNear = distance(typed, nearest) <= Math.max(2, nearest.length / 2);
  return isNear ? ` Did you mean "${nearest}"?` : '';
}
