import type { Duck } from "../../stores/duck.ts";
import { tableOf } from "../../stores/parquet.ts";
import { MILES_SQL, MINUTES_SQL } from "./meter.ts";
import { type FareStatistics, type PlaceEnd, type RouteHistory, SLOTS_PER_SHIFT } from "./statistics.ts";
import { SLOTS } from "./trip.ts";

/** Places are positions in `FareStatistics.places`. */
export interface RouteStatistics {
  routes: RouteHistory[];
  pickups: Map<number, PlaceEnd>;
  dropoffs: Map<number, PlaceEnd>;
}

// A mean over few trips is shrunk towards its prior, as if it had this many more trips at that value.
const PRIOR_TRIPS = { route: 5, place: 10 };
const FEWEST_FOR_SHIFTS = 20;

// Sums are of whole numbers, so that they come to the same in any order.
const rushSql = (priorTrips: number): string =>
  `round(sum(rush_thousandths) / (sum(trips) + ${priorTrips}))::INTEGER / 1000`;
// Trips from before a change of tariff are kept by the route, so together they lean to rare and long routes.
const ofCurrent = (aggregate: string): string => `coalesce(${aggregate} FILTER (current), ${aggregate})`;

async function stageTrips(duck: Duck, trips: string, { places, meters, typicalFare }: FareStatistics): Promise<void> {
  await tableOf(
    duck,
    "fare_places",
    { place: "VARCHAR", id: "INTEGER" },
    places.map(({ place }, id) => ({ place, id })),
  );
  const meter = meters.duration ?? meters.distance;
  const time = meters.duration ? `${meters.duration.perMinute}::DOUBLE * ${MINUTES_SQL}` : "0";
  const metered = meter ? `${meter.base}::DOUBLE + ${meter.perMile}::DOUBLE * ${MILES_SQL} + ${time}` : "NULL::DOUBLE";
  await duck.run(`CREATE OR REPLACE TABLE fare_trips AS
    SELECT origin.id AS pickup, destination.id AS dropoff, slot, fare, repriced = 1 AS current,
      ${MILES_SQL} AS miles, ${MINUTES_SQL} AS lasted,
      fare - (${metered}) AS excess, (abs(excess) > 0.15 * ${typicalFare} + 0.1 * fare)::INTEGER AS off_meter
    FROM ${trips} JOIN fare_places AS origin ON origin.place = pickup_place
      JOIN fare_places AS destination ON destination.place = dropoff_place`);
  await duck.run(`CREATE OR REPLACE TABLE fare_routes AS
    SELECT pickup, dropoff, count(*) AS trips, quantile_cont(fare, [0.25, 0.5, 0.75]) AS fares,
      round(median(miles), 2) AS miles, round(median(lasted), 2) AS minutes, round(avg(off_meter), 3) AS off_meter
    FROM fare_trips GROUP BY ALL`);
  await duck.run(`CREATE OR REPLACE TABLE fare_slots AS
    SELECT pickup, dropoff, slot, count(*) AS trips,
      count(*) FILTER (current) AS current_trips, sum((fare * 100)::BIGINT) FILTER (current) AS cents,
      sum((1000 * greatest(-0.35, least(0.35, ln(fare / route_median))))::INTEGER) AS rush_thousandths
    FROM fare_trips JOIN (SELECT pickup, dropoff, fares[2] AS route_median FROM fare_routes) USING (pickup, dropoff) GROUP BY ALL`);
}

async function routesOf(duck: Duck): Promise<RouteHistory[]> {
  const shifts = `SELECT pickup, dropoff, slot // ${SLOTS_PER_SHIFT} AS shift, ${rushSql(PRIOR_TRIPS.route)} AS rush
    FROM fare_slots GROUP BY ALL`;
  // As JSON, which crosses into JavaScript many times faster than as many small values do.
  const [{ routes }] = (await duck.all(
    `SELECT coalesce(to_json(list(json_array(pickup, dropoff, trips, round(fares[2], 2), round(fares[1], 2), round(fares[3], 2),
       miles, minutes, off_meter, CASE WHEN trips < ${FEWEST_FOR_SHIFTS} THEN []
         ELSE [coalesce(rush[shift], 0) FOR shift IN range(${SLOTS / SLOTS_PER_SHIFT})] END) ORDER BY pickup, dropoff)), '[]')::VARCHAR AS routes
     FROM fare_routes JOIN (SELECT pickup, dropoff, map(list(shift), list(rush)) AS rush FROM (${shifts}) GROUP BY ALL) USING (pickup, dropoff)`,
  )) as [{ routes: string }];
  return JSON.parse(routes);
}

async function endsOf(duck: Duck, end: "pickup" | "dropoff"): Promise<Map<number, PlaceEnd>> {
  const places = await duck.all<Omit<PlaceEnd, "rush" | "meanFare"> & { id: number; mean: number }>(
    `SELECT ${end} AS id, count(*) AS trips, round(${ofCurrent("median(fare)")}, 2) AS fare,
       round(${ofCurrent("avg(off_meter)")}, 3) AS offMeter,
       round(median(excess), 2) AS excess, round(${ofCurrent("avg((fare * 100)::BIGINT)")}) / 100 AS mean
     FROM fare_trips GROUP BY ALL`,
  );
  const ends = new Map(
    places.map(({ id, mean, ...own }): [number, PlaceEnd] => [
      id,
      { ...own, rush: new Array(SLOTS).fill(0), meanFare: new Array(SLOTS).fill(mean) },
    ]),
  );
  const slots = await duck.all<{ id: number; slot: number; trips: number; cents: number; rush: number }>(
    `SELECT ${end} AS id, slot, sum(current_trips)::DOUBLE AS trips, coalesce(sum(cents), 0)::DOUBLE AS cents,
       ${rushSql(PRIOR_TRIPS.place)} AS rush
     FROM fare_slots GROUP BY ALL`,
  );
  for (const { id, slot, trips, cents, rush } of slots) {
    const own = ends.get(id)!;
    const priorTrips = PRIOR_TRIPS.place;
    own.rush[slot] = rush;
    own.meanFare[slot] = Math.round((cents + 100 * own.meanFare[slot]! * priorTrips) / (trips + priorTrips)) / 100;
  }
  return ends;
}

/** The statistics of routes and places, from some of a pool's trips. */
export async function statisticsOf(duck: Duck, trips: string, statistics: FareStatistics): Promise<RouteStatistics> {
  await stageTrips(duck, trips, statistics);
  return {
    routes: await routesOf(duck),
    pickups: await endsOf(duck, "pickup"),
    dropoffs: await endsOf(duck, "dropoff"),
  };
}
