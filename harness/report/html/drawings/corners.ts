// Most of a line's points lie on straight parts, and would be most of the page's bytes.

export type Place = [x: number, y: number];

/** In percent of a chart's height: under half a pixel. */
export const TOLERANCE = 0.3;

/** The places to keep, so that the line through them passes within the tolerance of all the rest. */
export function corners(places: readonly Place[]): Place[] {
  const kept: Place[] = [];
  // The slopes from the last corner that still suit every place since.
  let [least, most] = [-Infinity, Infinity];
  places.forEach((place, index) => {
    const [corner, next] = [kept.at(-1), places[index + 1]];
    if (corner && next && corner[0] < place[0] && place[0] < next[0]) {
      const slopeTo = ([x, y]: Place, lift: number): number =>
        (y + lift - corner[1]) / (x - corner[0]);
      least = Math.max(least, slopeTo(place, -TOLERANCE));
      most = Math.min(most, slopeTo(place, TOLERANCE));
      if (least <= slopeTo(next, 0) && slopeTo(next, 0) <= most) return;
    }
    kept.push(place);
    [least, most] = [-Infinity, Infinity];
  });
  return kept;
}
