/** Two places, by number, and how far apart their fares say they are. */
export interface Link {
  from: number;
  to: number;
  length: number;
  trips: number;
}

// One more than a city has, which leaves room for tolls and bridges, and for places to pass each other as they settle.
const DIMENSIONS = 3;
const MOST_TRIPS_COUNTED = 20;
const OUTLIER_SHARE = 0.15;
const STEP = 0.7;

export type Point = number[];

export const distanceBetween = (a: Point, b: Point): number =>
  Math.sqrt((a[0]! - b[0]!) ** 2 + (a[1]! - b[1]!) ** 2 + (a[2]! - b[2]!) ** 2);

export const scattered = (count: number, reach: number): Point[] =>
  Array.from({ length: count }, (_, at) =>
    [0.8191725, 0.6710436, 0.5497005].map((step) => (((at + 1) * step) % 1) * reach),
  );

/**
 * Multidimensional scaling, by stress majorisation with Huber weights: distances between places come to match the
 * links' lengths. A route that nobody has taken then has a length too, with no need for shapes or coordinates.
 */
export function settle(start: Point[], links: Link[], rounds: number): Point[] {
  const points = start.map((point) => [...point]);
  for (let round = 0; round < rounds; round++) {
    const pulls = new Float64Array(points.length * DIMENSIONS);
    const weights = new Float64Array(points.length);
    for (const { from, to, length, trips } of links) {
      const a = points[from]!;
      const b = points[to]!;
      const apart = distanceBetween(a, b) + 1e-9;
      const huber = Math.max(1, Math.abs(apart - length) / (OUTLIER_SHARE * length));
      const weight = Math.min(trips, MOST_TRIPS_COUNTED) / length / huber;
      for (let axis = 0; axis < DIMENSIONS; axis++) {
        const pull = weight * (a[axis]! - b[axis]!) * (length / apart - 1);
        pulls[from * DIMENSIONS + axis]! += pull;
        pulls[to * DIMENSIONS + axis]! -= pull;
      }
      weights[from]! += weight;
      weights[to]! += weight;
    }
    points.forEach((point, at) => {
      if (weights[at] === 0) return;
      for (let axis = 0; axis < DIMENSIONS; axis++)
        point[axis]! += (STEP * pulls[at * DIMENSIONS + axis]!) / weights[at]!;
    });
  }
  return points;
}
