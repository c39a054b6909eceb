import type { SourceColumn } from "../../intake/formats/source.ts";
import type { Model } from "../../learning/model.ts";
import { withWindowsSql } from "../../panel/feature-store/windows.ts";
import type { History } from "../../panel/history.ts";
import { onOneThread } from "../../stores/duck.ts";
import { clockIn } from "../../time/clock.ts";
import { type BatchLabels, outputSql } from "./batch-output.ts";
import { blankResults, type Results, storeResults } from "./batch-results.ts";
import { windowValues } from "./features.ts";
import { priceTrips } from "./price.ts";
import { type FareStatistics, indexOf } from "./statistics.ts";
import { EVERY_INPUTS, type FareTrip } from "./trip.ts";
import { readTrips } from "./trip-rows.ts";

// What JavaScript holds at once, whatever the size of the file.
const ROWS_AT_ONCE = 122_880;
// Narrow numbers sort faster than text, and two places that share a hash lose nothing but speed.
const LIKENESS = [
  ...["pickup_place", "dropoff_place"].map((place) => `(hash(${place}) % 65536)::USMALLINT`),
  "try_cast(3 * distance_miles AS SMALLINT)",
  "try_cast(epoch_ms(dropoff_time) - epoch_ms(pickup_time) AS INTEGER)",
];
const READ_BESIDE = [`(source_row - 1) % ${ROWS_AT_ONCE}`, "sound", "dropoff_time IS NOT NULL", "dropoff_is_weekend"];

/**
 * Leaves `batch_trips`: a row for each of the file's, with its windows, slice after slice, and gives the last row's
 * number. Within a slice like trips stand together, since they take the same branches of a tree, which a processor
 * then follows faster.
 */
async function lookUp(history: History): Promise<number> {
  const { duck } = history;
  const trips = `(SELECT source_row, pickup_time, dropoff_time, pickup_place, dropoff_place, distance_miles,
    reason IS NULL AND coalesce(distance_miles, 0) >= 0 AS sound FROM trips_to_score)`;
  const [span] = await duck.all<{ first: number | null; last: number | null; lastRow: number | null }>(
    `SELECT min(time) AS first, max(time) AS last, max(source_row) AS "lastRow"
     FROM (SELECT source_row, CASE WHEN sound THEN pickup_time END AS time FROM ${trips})`,
  );
  const withWindows = await withWindowsSql(history, trips, { from: span!.first ?? 0, to: (span!.last ?? 0) + 1 });
  await duck.run(`CREATE OR REPLACE TABLE batch_trips AS SELECT * EXCLUDE (features) FROM (${withWindows})
    ORDER BY ((source_row - 1) // ${ROWS_AT_ONCE})::INTEGER, ${LIKENESS.join(", ")}`);
  return span!.lastRow ?? 0;
}

/** Prices the sound ones of some trips into their rows of a slice's results, and counts them. */
async function priceInto(
  results: Results,
  { settings }: History,
  model: Model<FareStatistics>,
  { trips, more }: { trips: FareTrip[]; more: Float64Array[] },
  firstRow: number,
): Promise<number> {
  const [positions, sound, hasDropoff, weekend] = more as [Float64Array, Float64Array, Float64Array, Float64Array];
  const rows: number[] = [];
  for (let row = 0; row < trips.length; row++) {
    results.source_row[positions[row]!] = firstRow + positions[row]!;
    if (sound[row] && !(hasDropoff[row] && Number.isNaN(trips[row]!.minutes))) rows.push(row);
  }
  const prices = await priceTrips(
    model,
    rows.map((row) => trips[row]!),
    settings,
  );
  const { placeAt } = indexOf(model.statistics);
  const { places } = model.statistics;
  rows.forEach((row, at) => {
    const trip = trips[row]!;
    const price = prices[at]!;
    const position = positions[row]!;
    const windows =
      trip.windows ?? windowValues(trip, places[placeAt(trip.pickupPlace)], places[placeAt(trip.dropoffPlace)]);
    results.prediction[position] = price.prediction;
    results.lower[position] = price.lower;
    results.upper[position] = price.upper;
    results.inputs[position] = EVERY_INPUTS.indexOf(price.inputs);
    results.mean_fare[position] = windows.meanFare;
    results.pickups[position] = windows.pickups;
    results.dropoffs[position] = windows.dropoffs;
    results.live[position] = trip.windows ? 1 : 0;
    results.weekend[position] = weekend[row]!;
  });
  return rows.length;
}

/** Scores the view `trips_to_score` of the history's DuckDB, and gives the query for the scored file. */
export async function scoreRows(
  history: History,
  model: Model<FareStatistics>,
  file: { columns: SourceColumn[]; rows: number; time_zone: string },
  labels: BatchLabels,
): Promise<{ query: string; scored: number }> {
  const { duck, settings } = history;
  const lastRow = await lookUp(history);
  const { categories } = settings.fare;
  await using _oneThread = await onOneThread(duck);
  let scored = 0;
  let joining = Promise.resolve();
  try {
    // From 1, as the rows are numbered, so that a slice is one row group of a Parquet file that DuckDB wrote.
    for (let first = 1; first <= Math.max(1, lastRow); first += ROWS_AT_ONCE) {
      const sliceOf = (relation: string): string =>
        `(FROM ${relation} WHERE source_row >= ${first} AND source_row < ${first + ROWS_AT_ONCE})`;
      const results = blankResults(Math.min(ROWS_AT_ONCE, lastRow + 1 - first));
      const chunks = readTrips({ duck, clock: clockIn(file.time_zone) }, sliceOf("batch_trips"), READ_BESIDE);
      for await (const chunk of chunks) scored += await priceInto(results, history, model, chunk, first);
      await joining;
      const both: [string, string] = [sliceOf("trips_to_score"), await storeResults(duck, results)];
      const rows = outputSql(both, file.columns, model.version, categories, labels);
      // DuckDB joins this slice to the file on another core, while the next is priced.
      joining = duck.runBeside(
        `${first === 1 ? "CREATE OR REPLACE TABLE batch_scored AS" : "INSERT INTO batch_scored"} ${rows}`,
      );
      // Its failure is thrown where it is awaited.
      joining.catch(() => undefined);
    }
  } finally {
    await joining;
  }
  await duck.run("DROP TABLE batch_trips");
  return { query: "FROM batch_scored", scored };
}
