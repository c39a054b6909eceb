import { TABLES } from "../intake/tables.ts";
import { type Columns, type Duck, sqlText, sqlTime } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { downloadAll, parquetRelation, tableOf } from "../stores/parquet.ts";
import { DAY, floorTo, formatDate, formatMonth, parseLocal } from "../time/clock.ts";
import { BUCKETS, mergeBucketsSql, tripBucketsSql } from "./buckets.ts";
import type { HistoryTable, Part } from "./history.ts";
import { type Manifest, STREAMED, type StreamedTable, supersededSpans } from "./manifest.ts";
import { TLC_ZONES } from "./tlc-zones.ts";

export const dayOfKey = (key: string, plusDays = 0): number =>
  parseLocal(/day=([\d-]+)/.exec(key)![1]!) + plusDays * DAY;

/** The parts that make up a table, oldest file first. Of zone tables and shapes only the newest counts. */
export function partsFor(
  { files, reference, places }: Pick<Manifest, "files" | "reference" | "places">,
  table: HistoryTable,
): (Part & { source: string })[] {
  // Zone tables and shapes that name no data set describe zones, which ZIP codes are not.
  const shared = places === "zip" && table !== "sensors" ? [] : reference;
  const parts = [...shared, ...files].flatMap(({ id, parts }) =>
    parts.filter((part) => part.table === table).map((part) => ({ ...part, source: id })),
  );
  return table === "zones" || table === "shapes" ? parts.slice(-1) : parts;
}

/** The days on which two files, or a file and the stream, may have the same bucket. Only those need adding up. */
function sharedDays({ files, streamed }: Manifest): number[] {
  // A trip's drop-off is counted up to a day after its pickup.
  const reached = [...new Set(streamed.trips.flatMap((key) => [dayOfKey(key), dayOfKey(key, 1)]))];
  for (const { first, last, parts } of files) {
    if (!parts.some(({ table }) => table === "buckets")) continue;
    for (let day = floorTo(parseLocal(first!), DAY); day <= parseLocal(last!) + DAY; day += DAY) reached.push(day);
  }
  return [...new Set(reached.sort((a, b) => a - b).filter((day, at) => day === reached[at - 1]))];
}

type Relations = Record<HistoryTable, (since: number) => Promise<string>> & { everyStreamedTrip(): Promise<string> };

/** The SQL for each table of a snapshot. An object is downloaded when first needed, and once. */
export function relationsOf(lake: Lake, duck: Duck, manifest: Manifest, before: number): Relations {
  const paths = new Map<string, string>();
  const fetch = async (keys: string[]): Promise<string[]> => {
    const absent = keys.filter((key) => !paths.has(key));
    for (const [at, path] of (await downloadAll(lake, duck, absent)).entries()) paths.set(absent[at]!, path);
    return keys.map((key) => paths.get(key)!);
  };
  const between = (time: string, since: number): string =>
    [
      Number.isFinite(since) ? `${time} >= ${sqlTime(since)}` : "true",
      Number.isFinite(before) ? `${time} < ${sqlTime(before)}` : "true",
    ].join(" AND ");

  /** Each row also has `source`, its file's id, and `arrival`, which is greater for a later file. */
  const dropped = async (table: HistoryTable, columns: Columns, since = -Infinity): Promise<string> => {
    const from = Number.isFinite(since) ? formatMonth(since) : "";
    const parts = partsFor(manifest, table).filter(
      ({ month }) => month === null || (month >= from && parseLocal(`${month}-01`) < before),
    );
    const local = await fetch(parts.map(({ key }) => key));
    const labels = (values: string[], type: string): string =>
      `([${values.join(", ")}]::${type}[])[file_index::BIGINT + 1]`;
    const source = labels(
      parts.map((part) => sqlText(part.source)),
      "VARCHAR",
    );
    return `(SELECT * EXCLUDE (file_index), ${source} AS source, file_index::BIGINT AS arrival FROM ${parquetRelation(local, { ...columns, file_index: "UBIGINT" })})`;
  };

  const streamed = async (table: StreamedTable, since: number): Promise<string> => {
    const { columns, key } = STREAMED[table];
    const local = await fetch(manifest.streamed[table].filter((each) => dayOfKey(each, 1) > since));
    return `(SELECT DISTINCT ON (${key.join(", ")}) * FROM ${parquetRelation(local, columns)} ORDER BY ALL)`;
  };

  const streamedTrips = async (since: number): Promise<string> => {
    const inFiles = supersededSpans(manifest.files).map(
      ({ from, to }) => `(pickup_time >= ${sqlTime(from)} AND pickup_time < ${sqlTime(to)})`,
    );
    return `(SELECT * RENAME (event_id AS source) FROM ${await streamed("trips", since)} WHERE NOT (${inFiles.join(" OR ") || "false"}))`;
  };

  const plain = async (table: "zones" | "shapes"): Promise<string> =>
    `SELECT * EXCLUDE (source, arrival) FROM ${await dropped(table, TABLES[table])}`;

  return {
    everyStreamedTrip: () => streamed("trips", -Infinity),

    trips: async (since) =>
      `FROM (SELECT * EXCLUDE (arrival) FROM ${await dropped("trips", TABLES.trips, since)} UNION ALL BY NAME FROM ${await streamedTrips(since)})
       WHERE ${between("pickup_time", since)}`,

    async buckets(since) {
      const sources = [`SELECT * EXCLUDE (source, arrival) FROM ${await dropped("buckets", BUCKETS, since)}`];
      if (manifest.streamed.trips.length > 0) sources.push(`(${tripBucketsSql(await streamedTrips(since - DAY))})`);
      const all = `FROM (${sources.join(" UNION ALL BY NAME ")}) WHERE ${between("time", since)}`;
      const days = sharedDays(manifest);
      if (days.length === 0) return all;
      const shared = `time::DATE IN (${days.map((day) => `DATE '${formatDate(day)}'`).join(", ")})`;
      return `${all} AND NOT ${shared} UNION ALL BY NAME ${mergeBucketsSql(`(${all} AND ${shared})`)}`;
    },

    // Where a reading is given twice, a file's outranks the stream's, and a later file's an earlier one's.
    readings: async (since) =>
      `SELECT DISTINCT ON (sensor_id, timestamp) * EXCLUDE (source, arrival)
       FROM (FROM ${await dropped("readings", TABLES.readings, since)} UNION ALL BY NAME FROM ${await streamed("readings", since)})
       WHERE ${between("time", since)} ORDER BY sensor_id, timestamp, arrival DESC NULLS LAST, time DESC, speed`,

    profile: async () => `SELECT * EXCLUDE (arrival) FROM ${await dropped("profile", TABLES.profile)}`,

    sensors: async () =>
      `SELECT DISTINCT ON (sensor_id) * EXCLUDE (source, arrival) FROM ${await dropped("sensors", TABLES.sensors)} ORDER BY sensor_id, arrival DESC`,

    shapes: () => plain("shapes"),

    async zones() {
      if (partsFor(manifest, "zones").length > 0) return plain("zones");
      await tableOf(duck, "tlc_zones", TABLES.zones, manifest.places === "tlc" ? TLC_ZONES : []);
      const seen =
        manifest.places === "tlc"
          ? ""
          : `UNION ALL BY NAME SELECT DISTINCT place FROM (${await this.buckets(-Infinity)}) WHERE pickups > 0`;
      const named = `SELECT place, min(borough) AS borough, min(zone) AS zone FROM (${await plain("shapes")}) GROUP BY place`;
      return `SELECT place, coalesce(known.borough, named.borough) AS borough, named.zone, known.service_zone
              FROM (FROM tlc_zones ${seen}) AS known LEFT JOIN (${named}) AS named USING (place)`;
    },
  };
}
