/** For a figure that must be there. A default in its place would pass for a measured value. */
export function required<T>(value: T | null | undefined, what: string): T {
  if (value === undefined || value === null) throw new RangeError(`${what} is missing`);
  return value;
}
