import { LAST_TLC_ZONE } from "../../intake/values/places.ts";
import type { History } from "../../panel/history.ts";
import { type Duck, doublesOf, sqlTime } from "../../stores/duck.ts";
import type { Clock, Span } from "../../time/clock.ts";
import { type FareTrip, minutesBetween } from "./trip.ts";

/** The trips of a span that a fare can be learnt from, or checked against. */
export function usableTripsSql({ places, settings }: History, { from, to }: Span): string {
  const known = places === "tlc" ? `try_cast(dropoff_place AS INTEGER) BETWEEN 1 AND ${LAST_TLC_ZONE}` : "true";
  const bounds = [
    Number.isFinite(from) && `pickup_time >= ${sqlTime(from)}`,
    Number.isFinite(to) && `pickup_time < ${sqlTime(to)}`,
  ];
  return `(SELECT pickup_time, dropoff_time, pickup_place, dropoff_place, distance_miles, fare FROM trips
    WHERE fare > 0 AND fare <= ${settings.fare.maxFare} AND dropoff_place IS NOT NULL AND ${known}
      AND ${bounds.filter(Boolean).join(" AND ") || "true"})`;
}

/** Trips have no id. Those that tie on all of this are alike to a model. */
export const TRIP_ORDER = "pickup_time, pickup_place, dropoff_place, fare, dropoff_time, distance_miles";

/** A number from 0 to 1 for each trip, the same on every run, and another for each purpose. */
export const lotSql = (purpose: string): string =>
  `(hash(concat_ws('|', '${purpose}', ${TRIP_ORDER})) % 1000000 / 1e6)`;

export async function countOf(duck: Duck, relation: string): Promise<number> {
  return (await duck.all<{ trips: number }>(`SELECT count(*) AS trips FROM ${relation}`))[0]!.trips;
}

/** About `most` of a relation's trips, or all of them if there are no more. */
export async function sampleSql(duck: Duck, trips: string, most: number): Promise<string> {
  const count = await countOf(duck, trips);
  return count <= most ? trips : `(FROM ${trips} WHERE ${lotSql("sample")} < ${most / count})`;
}

const NUMBERS = [
  "epoch_ms(pickup_time)",
  "epoch_ms(dropoff_time)",
  "distance_miles",
  "mean_fare_window_1h_pickup_zip",
  "count_trips_window_1h_pickup_zip",
  "count_trips_window_30m_dropoff_zip",
];

/** Trips with their windows, in order, and beside each the values of `more`: SQL for numbers, NaN where null. */
export async function* readTrips(
  { duck, clock }: { duck: Duck; clock: Clock },
  withWindows: string,
  more: string[],
): AsyncGenerator<{ trips: FareTrip[]; more: Float64Array[] }> {
  const numbers = [...NUMBERS, ...more].map((value) => `(${value})::DOUBLE`);
  const result = await duck.connection.run(
    `SELECT pickup_place, dropoff_place, ${numbers.join(", ")} FROM ${withWindows}`,
  );
  // One string for each place, which later look-ups then compare by address.
  const seen = new Map<string, string>();
  const shared = (place: string): string => seen.get(place) ?? seen.set(place, place).get(place)!;
  for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk()) {
    const [from, to] = [0, 1].map((column) => (chunk.getColumnValues(column) as string[]).map(shared));
    const [pickup, dropoff, miles, meanFare, pickups, dropoffs, ...rest] = numbers.map((_, at) =>
      doublesOf(chunk, at + 2),
    );
    const trips = from!.map((pickupPlace, row): FareTrip => {
      const pickupTime = pickup![row]!;
      const live = !Number.isNaN(pickups![row]);
      return {
        pickupPlace,
        dropoffPlace: to![row]!,
        pickupTime,
        miles: miles![row]! >= 0 ? miles![row]! : Number.NaN,
        minutes: minutesBetween(clock, pickupTime, dropoff![row]!),
        windows: live ? { meanFare: meanFare![row]!, pickups: pickups![row]!, dropoffs: dropoffs![row]! } : undefined,
      };
    });
    yield { trips, more: rest };
  }
}
