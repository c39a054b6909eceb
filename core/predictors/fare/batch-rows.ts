import type { SourceColumn } from "../../intake/formats/source.ts";
import type { Model } from "../../learning/model.ts";
import { withWindowsSql } from "../../panel/feature-store/windows.ts";
import type { History } from "../../panel/history.ts";
import type { Duck } from "../../stores/duck.ts";
import { clockIn } from "../../time/clock.ts";
import { type BatchLabels, outputSql } from "./batch-output.ts";
import { windowValues } from "./features.ts";
import { priceTrips } from "./price.ts";
import { type FareStatistics, indexOf } from "./statistics.ts";
import { EVERY_INPUTS, type FareTrip } from "./trip.ts";
import { readTrips } from "./trip-rows.ts";

// What JavaScript holds at once, whatever the size of the file.
const ROWS_AT_ONCE = 122_880;
const RESULTS = [
  "source_row",
  "prediction",
  "lower",
  "upper",
  "inputs",
  "mean_fare",
  "pickups",
  "dropoffs",
  "live",
  "weekend",
];

/**
 * Leaves `batch_trips`: a row for each of the file's, with its windows, slice after slice. Within a slice like trips
 * stand together, since they take the same branches of a tree, which a processor then follows faster.
 */
async function lookUp(history: History): Promise<void> {
  const { duck } = history;
  await duck.run(`CREATE OR REPLACE TABLE batch_trips AS
    SELECT source_row, pickup_time, dropoff_time, pickup_place, dropoff_place, distance_miles,
      reason IS NULL AND coalesce(distance_miles, 0) >= 0 AS sound FROM trips_to_score`);
  const [span] = await duck.all<{ first: number | null; last: number | null }>(
    "SELECT min(pickup_time) AS first, max(pickup_time) AS last FROM batch_trips WHERE sound",
  );
  const withWindows = await withWindowsSql(history, "batch_trips", {
    from: span!.first ?? 0,
    to: (span!.last ?? 0) + 1,
  });
  await duck.run(`CREATE OR REPLACE TABLE batch_trips AS FROM (${withWindows})
    ORDER BY source_row // ${ROWS_AT_ONCE}, pickup_place, dropoff_place, distance_miles`);
}

async function storeResults(duck: Duck, columns: Float64Array[][]): Promise<void> {
  const { DOUBLE, DuckDBDataChunk } = await import("@duckdb/node-api");
  await duck.run(`CREATE OR REPLACE TABLE batch_results (${RESULTS.map((name) => `${name} DOUBLE`).join(", ")})`);
  const appender = await duck.connection.createAppender("batch_results");
  try {
    for (const values of columns) {
      const chunk = DuckDBDataChunk.create(
        RESULTS.map(() => DOUBLE),
        values[0]!.length,
      );
      for (const [column, own] of values.entries()) chunk.setColumnValues(column, own as unknown as number[]);
      appender.appendDataChunk(chunk);
    }
  } finally {
    appender.closeSync();
  }
}

/** RESULTS' columns for some trips. Those that are not sound get NaN. */
async function resultsOf(
  history: History,
  model: Model<FareStatistics>,
  trips: FareTrip[],
  more: Float64Array[],
): Promise<Float64Array[]> {
  const [sourceRows, sound, hasDropoff, weekend] = more as [Float64Array, Float64Array, Float64Array, Float64Array];
  const rows = [...trips.keys()].filter((row) => sound[row] && !(hasDropoff[row] && Number.isNaN(trips[row]!.minutes)));
  const prices = await priceTrips(
    model,
    rows.map((row) => trips[row]!),
    history.settings,
  );
  const { placeAt } = indexOf(model.statistics);
  const { places } = model.statistics;
  const columns = RESULTS.map(() => new Float64Array(trips.length).fill(Number.NaN));
  columns[0]!.set(sourceRows);
  rows.forEach((row, at) => {
    const trip = trips[row]!;
    const { prediction, lower, upper, inputs } = prices[at]!;
    const { meanFare, pickups, dropoffs } = windowValues(
      trip,
      places[placeAt(trip.pickupPlace)],
      places[placeAt(trip.dropoffPlace)],
    );
    const values = [
      prediction,
      lower,
      upper,
      EVERY_INPUTS.indexOf(inputs),
      meanFare,
      pickups,
      dropoffs,
      trip.windows ? 1 : 0,
      weekend[row]!,
    ];
    for (let column = 0; column < values.length; column++) columns[column + 1]![row] = values[column]!;
  });
  return columns;
}

/** Scores the view `trips_to_score` of the history's DuckDB, and gives the query for the scored file. */
export async function scoreRows(
  history: History,
  model: Model<FareStatistics>,
  file: { columns: SourceColumn[]; rows: number; time_zone: string },
  labels: BatchLabels,
): Promise<{ query: string; scored: number }> {
  const { duck } = history;
  await lookUp(history);
  const more = ["source_row", "sound", "dropoff_time IS NOT NULL", "dropoff_is_weekend"];
  const [end] = await duck.all<{ last: number }>("SELECT coalesce(max(source_row), 0) AS last FROM batch_trips");
  let joining = Promise.resolve();
  try {
    for (let first = 0; first <= end!.last; first += ROWS_AT_ONCE) {
      const sliceOf = (relation: string): string =>
        `(FROM ${relation} WHERE source_row >= ${first} AND source_row < ${first + ROWS_AT_ONCE})`;
      const results: Float64Array[][] = [];
      for await (const chunk of readTrips({ duck, clock: clockIn(file.time_zone) }, sliceOf("batch_trips"), more)) {
        results.push(await resultsOf(history, model, chunk.trips, chunk.more));
      }
      await joining;
      await storeResults(duck, results);
      const rows = outputSql(
        [sliceOf("trips_to_score"), "(FROM batch_results ORDER BY source_row)"],
        file.columns,
        model.version,
        history.settings.fare.categories,
        labels,
      );
      // DuckDB joins this slice to the file on another core, while the next is priced.
      joining = duck.runBeside(
        `${first === 0 ? "CREATE OR REPLACE TABLE batch_scored AS" : "INSERT INTO batch_scored"} ${rows}`,
      );
      // Its failure is thrown where it is awaited.
      joining.catch(() => undefined);
    }
  } finally {
    await joining;
  }
  await duck.run("DROP TABLE batch_trips");
  const [counted] = await duck.all<{ scored: number }>("SELECT count(prediction) AS scored FROM batch_scored");
  return { query: "FROM batch_scored", scored: counted!.scored };
}
