import type { Duck } from "../../stores/duck.ts";
import { INPUTS, type Inputs } from "./trip.ts";
import { TRIP_ORDER } from "./trip-rows.ts";

/** The fare as a straight line, which is roughly what a taximeter is. */
export interface Meter {
  base: number;
  perMile: number;
  perMinute: number;
}

/** Beyond these a distance or a duration is a fault of the recorder. */
export const BELIEVABLE = { miles: 200, minutes: 360 };
export const MILES_SQL = `CASE WHEN distance_miles > 0 AND distance_miles <= ${BELIEVABLE.miles} THEN distance_miles END`;
export const MINUTES_SQL = `CASE WHEN minutes > 0 AND minutes <= ${BELIEVABLE.minutes} THEN minutes END`;

const SAMPLE = 5000;
const FEWEST = 20;
const ITERATIONS = 25;

type Row = [one: number, miles: number, minutes: number, fare: number];

/** Weighted least squares, by elimination. The small ridge sends a term that never varies to zero. */
function solve(rows: Row[], weights: number[]): number[] {
  const system = [0, 1, 2].map((i) =>
    [0, 1, 2, 3].map((j) => rows.reduce((sum, row, at) => sum + weights[at]! * row[i]! * row[j]!, i === j ? 1e-6 : 0)),
  );
  for (const [i, pivot] of system.entries()) {
    for (const other of system.filter((each) => each !== pivot)) {
      const multiple = other[i]! / pivot[i]!;
      for (const j of other.keys()) other[j]! -= multiple * pivot[j]!;
    }
  }
  return system.map((equation, i) => equation[3]! / equation[i]!);
}

/**
 * Least absolute deviations, by iteratively reweighted least squares. Flat and negotiated fares would pull a
 * least-squares line off the meter's.
 */
function fitMeter(rows: Row[]): Meter {
  let line = [0, 0, 0];
  let weights = rows.map(() => 1);
  for (let round = 0; round < ITERATIONS; round++) {
    line = solve(rows, weights);
    weights = rows.map(([, miles, minutes, fare]) => {
      const error = Math.abs(fare - line[0]! - line[1]! * miles - line[2]! * minutes);
      return 1 / Math.max(error, fare / 100);
    });
  }
  const [base, perMile, perMinute] = line as [number, number, number];
  return { base, perMile, perMinute };
}

/** Null if too few of the trips have these inputs. */
export async function meterOf(duck: Duck, pool: string, inputs: Inputs): Promise<Meter | null> {
  const [miles, minutes] = [INPUTS[inputs].miles ? MILES_SQL : "0", INPUTS[inputs].minutes ? MINUTES_SQL : "0"];
  const trips = await duck.all<{ a: number; b: number; fare: number }>(
    `SELECT ${miles} AS a, ${minutes} AS b, fare FROM ${pool} WHERE a IS NOT NULL AND b IS NOT NULL
     ORDER BY repriced <> 1, hash(${TRIP_ORDER}), ${TRIP_ORDER} LIMIT ${SAMPLE}`,
  );
  return trips.length < FEWEST ? null : fitMeter(trips.map(({ a, b, fare }) => [1, a, b, fare]));
}
