import { TABLES } from "../intake/tables.ts";
import { type Columns, sqlColumns, sqlTime } from "../stores/duck.ts";
import { DAY, formatDate, formatMonth } from "../time/clock.ts";
import { BUCKETS, mergeBucketsSql, tripBucketsSql } from "./buckets.ts";
import { exceptSql } from "./checks/holds.ts";
import { findRepeats } from "./checks/repeats.ts";
import type { Repeat } from "./checks/summary.ts";
import { daysOf, supersededSpans } from "./covers.ts";
import type { PanelTable, Part, SourceFile } from "./history.ts";
import { eventsOnceSql, onceEachSql, type Sources, STREAMED } from "./sources.ts";

export const PANEL: Record<PanelTable, { columns: Columns; series: string; rows: string }> = {
  trips: { columns: BUCKETS, series: "place", rows: "pickups" },
  readings: { columns: TABLES.readings, series: "sensor_id", rows: "1" },
};

/** What some days of one month are made from. */
export interface Inputs {
  days: number[];
  /** Those that count, in order of arrival. */
  files: SourceFile[];
  streamedOn(day: number): string[];
}

export interface Built {
  /** SQL for the days' rows. */
  rows: string;
  /** The days on which an event stands more than once in the lake. */
  repeated: Set<number>;
  /** By day: the files whose shares were left out, because they are another's. */
  repeats?: Map<number, Repeat[]>;
}

export const onDaysSql = (days: number[]): string =>
  `time::DATE IN (${days.map((day) => `DATE '${formatDate(day)}'`).join(", ")})`;

const touching = ({ days, files }: Inputs): SourceFile[] =>
  files.filter((file) => daysOf(file).some((day) => days.includes(day)));

/** Adds up the shares of files and of the stream. Streamed trips are counted once for each day, never across days. */
async function bucketRows(sources: Sources, inputs: Inputs): Promise<Built> {
  const { duck } = sources;
  const { days, streamedOn } = inputs;
  const files = touching(inputs);
  const isWanted = ({ table, month }: Part): boolean => table === "buckets" && month === formatMonth(days[0]!);
  const add = (share: string): Promise<void> => duck.run(`INSERT INTO shares BY NAME ${share}`);
  await duck.run(`CREATE OR REPLACE TABLE shares (${sqlColumns(BUCKETS)})`);

  const stored = await sources.parts(files, isWanted, BUCKETS);
  const filed = `(FROM ${stored} WHERE ${onDaysSql(days)})`;
  const repeats = await findRepeats(duck, filed, files);
  const leftOut = [...repeats].flatMap(([day, own]) => own.map(({ source }): [number, string] => [day, source]));
  const counted = `(FROM ${filed} WHERE ${exceptSql("time", "source", leftOut)})`;

  const repeated = new Set<number>();
  const superseded = supersededSpans(files);
  for (const day of new Set(days.flatMap((each) => [each - DAY, each]))) {
    if (streamedOn(day).length === 0) continue;
    const all = await sources.objects(streamedOn(day), STREAMED.trips.columns);
    // Of the day before, only the trips that ended on this one count.
    const events = days.includes(day) ? all : `(FROM ${all} WHERE dropoff_time >= ${sqlTime(day + DAY)})`;
    const [counts] = await duck.all<{ repeats: number }>(
      `SELECT count(*) - count(DISTINCT event_id) AS repeats FROM ${events}`,
    );
    if (counts!.repeats > 0) repeated.add(day);
    const trips = await sources.unfiled(repeated.has(day) ? eventsOnceSql(events, "trips") : events, superseded);
    await add(`FROM (${tripBucketsSql(trips)}) WHERE ${onDaysSql(days)}`);
  }
  // Adding up is most of the work, and a day that comes from one file needs none.
  const mixed = await duck.all<{ day: number }>(
    `SELECT time::DATE AS day FROM ${counted} GROUP BY day HAVING min(arrival) < max(arrival) UNION SELECT time::DATE FROM shares`,
  );
  const ofFiles = `SELECT * EXCLUDE (source, arrival) FROM ${counted}`;
  if (mixed.length === 0) return { rows: `(${ofFiles})`, repeated, repeats };
  const isMixed = onDaysSql(mixed.map(({ day }) => day));
  const merged = mergeBucketsSql(`(${ofFiles} WHERE ${isMixed} UNION ALL BY NAME FROM shares)`);
  return { rows: `(${ofFiles} WHERE NOT ${isMixed} UNION ALL BY NAME ${merged})`, repeated, repeats };
}

/** Where a reading is given twice, a file's outranks the stream's, and a later file's an earlier one's. */
async function readingRows(sources: Sources, inputs: Inputs): Promise<Built> {
  const { days, streamedOn } = inputs;
  const month = formatMonth(days[0]!);
  const filed = await sources.parts(touching(inputs), (part) => part.month === month, TABLES.readings);
  const streamed = await sources.objects(days.flatMap(streamedOn), TABLES.readings);
  const within = `time >= ${sqlTime(days[0]!)} AND time < ${sqlTime(days.at(-1)! + DAY)} AND ${onDaysSql(days)}`;
  const all = `(FROM (SELECT * EXCLUDE (source) FROM ${filed} UNION ALL BY NAME FROM ${streamed}) WHERE ${within})`;
  const order = "arrival DESC NULLS LAST, time DESC, speed, volume, occupancy, latitude, longitude";
  return {
    rows: `(SELECT * EXCLUDE (arrival) FROM ${onceEachSql(all, STREAMED.readings.key, order)})`,
    repeated: new Set(),
  };
}

export const partitionRows = (table: PanelTable, sources: Sources, inputs: Inputs): Promise<Built> =>
  (table === "trips" ? bucketRows : readingRows)(sources, inputs);
