import type { Model } from "../../learning/model.ts";
import type { Served } from "../../monitoring/monitored.ts";
import type { History } from "../../panel/history.ts";
import { shortHash } from "../../panel/store-file.ts";
import type { Services } from "../../registry/services.ts";
import { readLog } from "../../series/served.ts";
import { chunksOf } from "../../stores/batches.ts";
import type { Columns } from "../../stores/duck.ts";
import type { Lake } from "../../stores/lake.ts";
import { dayPartition } from "../../stores/lake-paths.ts";
import { tableOf } from "../../stores/parquet.ts";
import { formatDate, MINUTE, type Span } from "../../time/clock.ts";
import { type Price, priceTrips } from "./price.ts";
import type { FareStatistics } from "./statistics.ts";
import { type FareTrip, routeName } from "./trip.ts";
import { usableTripsSql } from "./trip-rows.ts";

export const QUOTE_LOG = {
  partitionOf: dayPartition,
  folder: "fare-quotes",
  key: ["model_version", "inputs", "pickup_place", "dropoff_place", "pickup_time"],
};

const COLUMNS: Columns = {
  model_version: "VARCHAR",
  inputs: "VARCHAR",
  pickup_place: "VARCHAR",
  dropoff_place: "VARCHAR",
  pickup_time: "TIMESTAMP",
  prediction: "DOUBLE",
  lower: "DOUBLE",
  upper: "DOUBLE",
};

// Enough to compare two models on, and few enough that a large request neither waits for it nor overfills a message.
const MOST_LOGGED = { trips: 200, days: 4 };
const TRIPS_PER_MESSAGE = 100;
/** A quote names no trip, so it is taken to be for the trip on its route that began nearest to it, within this. */
const NEAR = 10 * MINUTE;

/** Prices the trips with the `staging` model too, if there is one, and has both versions' quotes kept in the lake. */
export async function quoteInShadow(
  services: Services,
  dataset: string,
  trips: FareTrip[],
  served: { version: string; prices: Price[] },
): Promise<void> {
  const shadow: Model<FareStatistics> | undefined = await services.models.shadow(dataset, "fare");
  if (!shadow || shadow.version === served.version) return;
  const logged = trips.slice(0, MOST_LOGGED.trips);
  const versions = [served, { version: shadow.version, prices: await priceTrips(shadow, logged, services.settings) }];
  const days = [...Map.groupBy(logged.keys(), (at) => formatDate(logged[at]!.pickupTime))].slice(0, MOST_LOGGED.days);
  const jobs = days.flatMap(([day, own]) =>
    chunksOf(own, TRIPS_PER_MESSAGE).map((chunk) => {
      const rows = chunk.flatMap((at) => {
        const { pickupPlace: pickup_place, dropoffPlace: dropoff_place, pickupTime: pickup_time } = logged[at]!;
        return versions.map(({ version, prices }) => ({
          model_version: version,
          pickup_place,
          dropoff_place,
          pickup_time,
          ...prices[at],
        }));
      });
      const key = `${dataset}/${QUOTE_LOG.folder}/day=${day}/${shortHash(JSON.stringify(rows))}.parquet`;
      return { job: "keep" as const, key, columns: COLUMNS, rows };
    }),
  );
  await Promise.all(jobs.map((job) => services.stores.jobs.send(job)));
}

/** The logged quotes that a trip of the span has since answered, each under that trip's own time. */
export async function servedQuotes(history: History, lake: Lake, span: Span): Promise<Served[]> {
  const days = { from: span.from - NEAR, to: span.to + NEAR };
  const query = {
    logs: [QUOTE_LOG],
    columns: COLUMNS,
    days,
    where: "true",
    select: (rows: string) => `FROM ${rows} ORDER BY ALL`,
  };
  const quotes = await readLog<object>(history, lake, query);
  if (quotes.length === 0) return [];
  await tableOf(history.duck, "logged_quotes", COLUMNS, quotes);
  await history.load("trips", span.from, span.to);
  const apart = "abs(epoch_ms(trip.pickup_time) - epoch_ms(quote.pickup_time))";
  const rows = await history.duck.all<
    Omit<Served, "place" | "horizon"> & { pickup_place: string; dropoff_place: string }
  >(
    `SELECT DISTINCT ON (version, target, pickup_place, dropoff_place, time) * EXCLUDE (apart) FROM (
       SELECT model_version AS version, inputs AS target, pickup_place, dropoff_place, trip.pickup_time AS time,
         prediction, lower, upper, ${apart} AS apart
       FROM logged_quotes AS quote
       JOIN ${usableTripsSql(history, span)} AS trip USING (pickup_place, dropoff_place)
       WHERE ${apart} <= ${NEAR}
       QUALIFY rank() OVER (PARTITION BY version, target, pickup_place, dropoff_place, quote.pickup_time ORDER BY apart, time) = 1)
     ORDER BY time, pickup_place, dropoff_place, version, target, apart, prediction`,
  );
  return rows.map(({ pickup_place, dropoff_place, ...row }) => ({
    ...row,
    place: routeName(pickup_place, dropoff_place),
    horizon: 0,
  }));
}
