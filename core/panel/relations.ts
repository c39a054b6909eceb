import { TABLES } from "../intake/tables.ts";
import { sqlText, sqlTime } from "../stores/duck.ts";
import { tableOf } from "../stores/parquet.ts";
import { DAY, parseLocal, type Span } from "../time/clock.ts";
import { spanOfMonth } from "../time/months.ts";
import { holds as contains, overlap } from "../time/spans.ts";
import { exceptSql, type Hold, heldWhole, outsideSql } from "./checks/holds.ts";
import { supersededSpans } from "./covers.ts";
import { countedOnce } from "./files.ts";
import type { HistoryTable, PanelTable, Part, SeriesEntry, SourceFile } from "./history.ts";
import type { Manifest, MonthManifest } from "./manifest.ts";
import { PANEL } from "./partition-rows.ts";
import { INDEX } from "./partitions.ts";
import { describedPlacesSql } from "./places.ts";
import { objectsHolding } from "./shards.ts";
import { eventsOnceSql, onceEachSql, type Sources, STREAMED } from "./sources.ts";
import { TLC_ZONES } from "./tlc-zones.ts";

/** What the relations are read from. No span reaches past `before`. */
export interface Reader {
  manifest: Manifest;
  sources: Sources;
  /** The data set's own files that have no dates, in order of arrival. */
  undated: SourceFile[];
  before: number;
  holds: Record<PanelTable, Hold[]>;
  months(table: PanelTable, span: Span): Promise<MonthManifest[]>;
}

const withinSql = (time: string, { from, to }: Span): string =>
  [
    Number.isFinite(from) ? `${time} >= ${sqlTime(from)}` : "true",
    Number.isFinite(to) ? `${time} < ${sqlTime(to)}` : "true",
  ].join(" AND ");

const onDaysIn = <Entry>(byDate: Record<string, Entry>, span: Span): [day: number, Entry][] =>
  Object.entries(byDate)
    .map(([date, entry]): [number, Entry] => [parseLocal(date), entry])
    .filter(([day]) => overlap({ from: day, to: day + DAY }, span));

/** The files that make up a table with no dates, oldest first. Of zone tables and shapes only the newest counts. */
export function undatedFiles(
  { manifest, undated }: Pick<Reader, "manifest" | "undated">,
  table: HistoryTable,
): SourceFile[] {
  // Zone tables and shapes that name no data set describe zones, which ZIP codes are not.
  const shared = manifest.places === "zip" && table !== "sensors" ? [] : manifest.reference;
  const files = [...shared, ...undated].filter(({ parts }) => parts.some((part) => part.table === table));
  return table === "zones" || table === "shapes" ? files.slice(-1) : files;
}

export const filesIn = (months: MonthManifest[], span: Span): SourceFile[] =>
  countedOnce(months.flatMap(({ files }) => files)).filter(({ first, last }) =>
    overlap({ from: parseLocal(first!), to: parseLocal(last!) + 1000 }, span),
  );

/** SQL that is true within a span, but for the days that are held. */
function countsSql({ holds }: Reader, table: PanelTable, time: string, span: Span): string {
  const held = heldWhole(holds[table]).filter((each) => overlap(each, span));
  return `${withinSql(time, span)} AND ${outsideSql(time, held)}`;
}

/** With `ids`, only the shards that hold those series are fetched. */
export async function panelSql(reader: Reader, table: PanelTable, span: Span, ids?: string[]): Promise<string> {
  const { columns, series } = PANEL[table];
  const wanted = ids ? objectsHolding(ids) : (objects: string[]) => objects;
  const days = (await reader.months(table, span)).flatMap((month) => onDaysIn(month.days, span));
  const rows = await reader.sources.objects([...new Set(days.flatMap(([, { objects }]) => wanted(objects)))], columns);
  const among = ids ? `AND ${series} IN (${["NULL", ...ids.map(sqlText)].join(", ")})` : "";
  const stuck = days
    .filter(([day]) => reader.holds[table].some((hold) => hold.check === "stuck" && contains(hold, day)))
    .flatMap(([day, { summary }]) => (summary?.stuck ?? []).map((id): [number, string] => [day, id]));
  return `FROM ${rows} WHERE ${countsSql(reader, table, "time", span)} AND ${exceptSql("time", series, stuck)} ${among}`;
}

/** The clean rows themselves, which fares learn from. */
async function tripsSql(reader: Reader, span: Span): Promise<string> {
  const { sources } = reader;
  const months = await reader.months("trips", span);
  const files = filesIn(months, span).filter((file) => file.covers.some((run) => overlap(run, span)));
  const isWanted = ({ table, month }: Part): boolean => table === "trips" && overlap(spanOfMonth(month!), span);
  const filed = await sources.parts(files, isWanted, TABLES.trips);
  const days = months.flatMap((month) => onDaysIn(month.streamed, span));
  const { columns } = STREAMED.trips;
  const events = [
    await sources.objects(
      days.flatMap(([, { keys, repeats }]) => (repeats ? [] : keys)),
      columns,
    ),
  ];
  for (const [, { keys, repeats }] of days)
    if (repeats) events.push(eventsOnceSql(await sources.objects(keys, columns), "trips"));
  const superseded = supersededSpans(files).filter((cover) =>
    days.some(([day]) => overlap(cover, { from: day, to: day + DAY })),
  );
  const streamed = await sources.unfiled(`(${events.map((each) => `FROM ${each}`).join(" UNION ALL ")})`, superseded);
  const repeats = months
    .flatMap((month) => onDaysIn(month.days, span))
    .flatMap(([day, { summary }]) => (summary?.repeats ?? []).map(({ source }): [number, string] => [day, source]));
  return `FROM (SELECT * EXCLUDE (arrival) FROM ${filed} WHERE ${exceptSql("pickup_time", "source", repeats)}
      UNION ALL BY NAME SELECT * RENAME (event_id AS source) FROM ${streamed})
    WHERE ${countsSql(reader, "trips", "pickup_time", span)}`;
}

/** SQL for the columns of SeriesEntry. */
export async function seriesSql(reader: Reader, table: PanelTable, span: Span): Promise<string> {
  const { sources, months, before, holds } = reader;
  const index = await sources.objects(
    (await months(table, span)).flatMap(({ index: key }) => key ?? []),
    INDEX,
  );
  const newest = (name: keyof SeriesEntry): string =>
    `arg_max(${name}, located) FILTER (${withinSql("located", { from: -Infinity, to: before })}) AS ${name}`;
  return `SELECT series AS id, min(first) AS first, max(last) AS last, ${newest("latitude")}, ${newest("longitude")}
    FROM (FROM ${index} WHERE ${withinSql("last", { ...span, to: Infinity })} AND ${withinSql("first", { ...span, from: -Infinity })}
      AND ${outsideSql("first", heldWhole(holds[table]))})
    GROUP BY series`;
}

async function placesSql(reader: Reader): Promise<string> {
  const span = { from: -Infinity, to: reader.before };
  const seen = await reader.sources.duck.all<SeriesEntry>(await seriesSql(reader, "trips", span));
  return describedPlacesSql(reader.sources, filesIn(await reader.months("trips", span), span), seen);
}

async function zonesSql(reader: Reader): Promise<string> {
  const { manifest, sources, before } = reader;
  if (undatedFiles(reader, "zones").length > 0) return undatedSql(reader, "zones");
  await tableOf(sources.duck, "tlc_zones", TABLES.zones, manifest.places === "tlc" ? TLC_ZONES : []);
  const seen =
    manifest.places === "tlc"
      ? ""
      : `UNION ALL BY NAME SELECT id AS place FROM (${await seriesSql(reader, "trips", { from: -Infinity, to: before })})`;
  const named = `SELECT place, min(borough) AS borough, min(zone) AS zone FROM (${await undatedSql(reader, "shapes")}) GROUP BY place`;
  return `SELECT place, coalesce(known.borough, named.borough) AS borough, named.zone, known.service_zone
    FROM (FROM tlc_zones ${seen}) AS known LEFT JOIN (${named}) AS named USING (place)`;
}

async function undatedSql(reader: Reader, table: "zones" | "shapes" | "sensors" | "profile"): Promise<string> {
  const rows = await reader.sources.parts(undatedFiles(reader, table), (part) => part.table === table, TABLES[table]);
  if (table === "profile") return `SELECT * EXCLUDE (arrival) FROM ${rows}`;
  const newest = table === "sensors" ? onceEachSql(rows, ["sensor_id"], "arrival DESC, latitude, longitude") : rows;
  return `SELECT * EXCLUDE (source, arrival) FROM ${newest}`;
}

export function relationSql(reader: Reader, table: HistoryTable, span: Span): Promise<string> {
  if (table === "trips") return tripsSql(reader, span);
  if (table === "buckets") return panelSql(reader, "trips", span);
  if (table === "readings") return panelSql(reader, "readings", span);
  if (table === "places") return placesSql(reader);
  return table === "zones" ? zonesSql(reader) : undatedSql(reader, table);
}
