import { sqlTime } from "../../stores/duck.ts";
import { tableOf } from "../../stores/parquet.ts";
import { ceilTo, HOUR, QUARTER_HOUR, type Span } from "../../time/clock.ts";
import type { History } from "../history.ts";
import { filedSpans, isLive } from "./coverage.ts";
import { DROPOFF_TABLE, type FeatureTable, lastClosed, PICKUP_TABLE } from "./declarations.ts";

const QUARTERS = Array.from({ length: PICKUP_TABLE.length / QUARTER_HOUR }, (_, at) => at + 1);

const lastClosedSql = ({ step }: FeatureTable, time: string): string =>
  `time_bucket(to_milliseconds(${step}), ${time})`;
const isWeekendSql = (time: string): string => `isodow(${time}) >= 6`;
const inSpan = (time: string, { from, to }: Span): string => `${time} >= ${sqlTime(from)} AND ${time} < ${sqlTime(to)}`;

function pickupWindowsSql(buckets: string): string {
  const shares = QUARTERS.map(
    (n) => `SELECT place, time + to_milliseconds(${n * QUARTER_HOUR}) AS closes, pickups,
      ended_trips_${n} AS ended, ended_cents_${n} AS cents FROM ${buckets} WHERE pickups > 0`,
  );
  return `SELECT place AS zip, closes AS ${PICKUP_TABLE.timeColumn},
      sum(cents)::DOUBLE / nullif(sum(ended), 0) / 100 AS mean_fare_window_1h_pickup_zip,
      sum(pickups)::BIGINT AS count_trips_window_1h_pickup_zip
    FROM (${shares.join(" UNION ALL ")}) GROUP BY place, closes`;
}

function dropoffWindowsSql(buckets: string): string {
  return `SELECT place AS zip, closes AS ${DROPOFF_TABLE.timeColumn},
      sum(dropoffs)::BIGINT AS count_trips_window_30m_dropoff_zip, ${isWeekendSql("closes")} AS dropoff_is_weekend
    FROM (SELECT *, ${lastClosedSql(DROPOFF_TABLE, "time")} + to_milliseconds(${DROPOFF_TABLE.step}) AS closes
      FROM ${buckets} WHERE dropoffs > 0)
    GROUP BY place, closes`;
}

/** A feature table's rows, from a relation of buckets: the windows that close within the span and hold a trip. */
export function windowsSql(table: FeatureTable, buckets: string, span: Span): string {
  const near = `(FROM ${buckets} WHERE ${inSpan("time", { from: span.from - table.length, to: span.to })})`;
  const windows = table === PICKUP_TABLE ? pickupWindowsSql(near) : dropoffWindowsSql(near);
  return `FROM (${windows}) WHERE ${inSpan(table.timeColumn, span)}`;
}

async function liveWindowEnds(history: History, span: Span): Promise<number[]> {
  const quarters = await history.duck.all<{ time: number }>(
    `SELECT DISTINCT time FROM buckets WHERE pickups > 0 AND ${inSpan("time", { from: span.from - HOUR, to: span.to })}`,
  );
  const coverage = {
    filed: await filedSpans(history, { from: span.from - HOUR, to: span.to }),
    busy: new Set(quarters.map(({ time }) => time)),
  };
  const ends = new Set(quarters.flatMap(({ time }) => QUARTERS.map((n) => time + n * QUARTER_HOUR)));
  for (const { from, to } of coverage.filed) {
    const first = ceilTo(Math.max(from, span.from), QUARTER_HOUR);
    for (let end = first; end <= Math.min(to, span.to); end += QUARTER_HOUR) ends.add(end);
  }
  return [...ends].filter((end) => isLive(coverage, end));
}

/**
 * The point-in-time look-up, in SQL that holds until the next call. Each row of `trips` (which has `pickup_time`,
 * within `pickups`, `pickup_place` and `dropoff_place`) comes back once, with the features and with `features`:
 * "live", or "historical" where no data covers its windows, whose counts and mean are then null.
 */
export async function withWindowsSql(history: History, trips: string, pickups: Span): Promise<string> {
  const span = { from: lastClosed(DROPOFF_TABLE, pickups.from), to: pickups.to };
  await history.load("buckets", span.from - HOUR, span.to);
  const live = (await liveWindowEnds(history, span)).map((closes) => ({ closes }));
  await tableOf(history.duck, "live_windows", { closes: "TIMESTAMP" }, live);
  const [pickupEnd, dropoffEnd] = [PICKUP_TABLE, DROPOFF_TABLE].map((table) =>
    lastClosedSql(table, "trip.pickup_time"),
  );
  const ifLive = (value: string): string => `CASE WHEN live.closes IS NOT NULL THEN ${value} END`;
  return `SELECT trip.*,
      ${ifLive("pickup.mean_fare_window_1h_pickup_zip")} AS mean_fare_window_1h_pickup_zip,
      ${ifLive("coalesce(pickup.count_trips_window_1h_pickup_zip, 0)")} AS count_trips_window_1h_pickup_zip,
      ${ifLive("coalesce(dropoff.count_trips_window_30m_dropoff_zip, 0)")} AS count_trips_window_30m_dropoff_zip,
      ${isWeekendSql(dropoffEnd!)} AS dropoff_is_weekend,
      coalesce(${ifLive("'live'")}, 'historical') AS features
    FROM ${trips} AS trip
    LEFT JOIN live_windows AS live ON live.closes = ${pickupEnd}
    LEFT JOIN (${windowsSql(PICKUP_TABLE, "buckets", span)}) AS pickup
      ON pickup.zip = trip.pickup_place AND pickup.${PICKUP_TABLE.timeColumn} = ${pickupEnd}
    LEFT JOIN (${windowsSql(DROPOFF_TABLE, "buckets", span)}) AS dropoff
      ON dropoff.zip = trip.dropoff_place AND dropoff.${DROPOFF_TABLE.timeColumn} = ${dropoffEnd}`;
}

/** One row for each trip that began in the span, in order, with its features as of its pickup. */
export async function trainingSetSql(history: History, span: Span): Promise<string> {
  await history.load("trips", span.from, span.to);
  const columns = "pickup_time, dropoff_time, pickup_place, dropoff_place, distance_miles, fare AS fare_amount";
  const trips = `(SELECT ${columns} FROM trips WHERE ${inSpan("pickup_time", span)})`;
  return `FROM (${await withWindowsSql(history, trips, span)}) ORDER BY ALL`;
}
