import { type FileKind, TABLES } from "../intake/tables.ts";
import { cellsOf, type DeclaredKind, findKind, type PanelTable, panelTables, tableOfKind } from "../kinds/index.ts";
import { eventColumnsOf } from "../kinds/kind.ts";
import { sqlText, sqlTime } from "../stores/duck.ts";
import { tableOf } from "../stores/parquet.ts";
import { DAY, parseLocal, type Span } from "../time/clock.ts";
import { spanOfMonth } from "../time/months.ts";
import { holds as contains, overlap } from "../time/spans.ts";
import { exceptSql, type Hold, heldWhole, outsideSql } from "./checks/holds.ts";
import { supersededSpans } from "./covers.ts";
import { countedOnce } from "./files.ts";
import type { HistoryTable, Part, SeriesEntry, SourceFile } from "./history.ts";
import type { Manifest, MonthManifest } from "./manifest.ts";
import { INDEX } from "./partitions.ts";
import { describedPlacesSql } from "./places.ts";
import { objectsHolding } from "./shards.ts";
import { eventsOnceSql, onceEachSql, type Sources } from "./sources.ts";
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
  const { columns, series } = cellsOf(table);
  const wanted = ids ? objectsHolding(ids) : (objects: string[]) => objects;
  const days = (await reader.months(table, span)).flatMap((month) => onDaysIn(month.days, span));
  const rows = await reader.sources.objects([...new Set(days.flatMap(([, { objects }]) => wanted(objects)))], columns);
  const among = ids ? `AND ${series} IN (${["NULL", ...ids.map(sqlText)].join(", ")})` : "";
  const stuck = days
    .filter(([day]) => reader.holds[table].some((hold) => hold.check === "stuck" && contains(hold, day)))
    .flatMap(([day, { summary }]) => (summary?.stuck ?? []).map((id): [number, string] => [day, id]));
  return `FROM ${rows} WHERE ${countsSql(reader, table, "time", span)} AND ${exceptSql("time", series, stuck)} ${among}`;
}

/** The clean rows of a kind that the panel holds only as sums. */
async function cleanRowsSql(reader: Reader, kind: DeclaredKind, span: Span): Promise<string> {
  const [{ sources }, table] = [reader, tableOfKind(kind)];
  const months = await reader.months(table, span);
  const files = filesIn(months, span).filter((file) => file.covers.some((run) => overlap(run, span)));
  const isWanted = (part: Part): boolean => part.table === kind.name && overlap(spanOfMonth(part.month!), span);
  const filed = await sources.parts(files, isWanted, kind.columns);
  const days = kind.name === table ? months.flatMap((month) => onDaysIn(month.streamed, span)) : [];
  const columns = eventColumnsOf(kind);
  const events = [
    await sources.objects(
      days.flatMap(([, { keys, repeats }]) => (repeats ? [] : keys)),
      columns,
    ),
  ];
  for (const [, { keys, repeats }] of days)
    if (repeats) events.push(eventsOnceSql(await sources.objects(keys, columns), kind));
  const superseded = supersededSpans(kind, files).filter((cover) =>
    days.some(([day]) => overlap(cover, { from: day, to: day + DAY })),
  );
  const streamed = await sources.unfiled(
    kind,
    `(${events.map((each) => `FROM ${each}`).join(" UNION ALL ")})`,
    superseded,
  );
  const repeats = months
    .flatMap((month) => onDaysIn(month.days, span))
    .flatMap(([day, { summary }]) => (summary?.repeats ?? []).map(({ source }): [number, string] => [day, source]));
  const ofEvents = Object.keys(columns).filter((name) => name in kind.columns);
  return `FROM (SELECT * EXCLUDE (arrival) FROM ${filed} WHERE ${exceptSql(kind.time, "source", repeats)}
      UNION ALL BY NAME SELECT ${ofEvents.join(", ")}, concat(${kind.identity.join(", ")}) AS source FROM ${streamed})
    WHERE ${countsSql(reader, table, kind.time, span)}`;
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

const tablesOfPlaces = (): PanelTable[] => panelTables().filter((table) => cellsOf(table).series === "place");

/** The files that have rows of places in a span. */
export const filesOfPlaces = async ({ months }: Reader, span: Span): Promise<SourceFile[]> =>
  filesIn((await Promise.all(tablesOfPlaces().map((table) => months(table, span)))).flat(), span);

/** SQL for each place that has had a row: its `id`, and the time of its `last`. */
async function placesSeenSql(reader: Reader): Promise<string> {
  const span = { from: -Infinity, to: reader.before };
  const each = await Promise.all(tablesOfPlaces().map((table) => seriesSql(reader, table, span)));
  return `SELECT id, max(last) AS last FROM (${each.join(" UNION ALL ")}) GROUP BY id`;
}

async function placesSql(reader: Reader): Promise<string> {
  const span = { from: -Infinity, to: reader.before };
  const seen = await reader.sources.duck.all<SeriesEntry>(await placesSeenSql(reader));
  return describedPlacesSql(reader.sources, await filesOfPlaces(reader, span), seen);
}

async function zonesSql(reader: Reader): Promise<string> {
  const { manifest, sources } = reader;
  if (undatedFiles(reader, "zones").length > 0) return undatedSql(reader, "zones");
  await tableOf(sources.duck, "tlc_zones", TABLES.zones, manifest.places === "tlc" ? TLC_ZONES : []);
  const seen =
    manifest.places === "tlc" ? "" : `UNION ALL BY NAME SELECT id AS place FROM (${await placesSeenSql(reader)})`;
  const named = `SELECT place, min(borough) AS borough, min(zone) AS zone FROM (${await undatedSql(reader, "shapes")}) GROUP BY place`;
  return `SELECT place, coalesce(known.borough, named.borough) AS borough, named.zone, known.service_zone
    FROM (FROM tlc_zones ${seen}) AS known LEFT JOIN (${named}) AS named USING (place)`;
}

async function undatedSql(reader: Reader, table: FileKind & HistoryTable): Promise<string> {
  const rows = await reader.sources.parts(undatedFiles(reader, table), (part) => part.table === table, TABLES[table]);
  if (table === "profile") return `SELECT * EXCLUDE (arrival) FROM ${rows}`;
  const newest = table === "sensors" ? onceEachSql(rows, ["sensor_id"], "arrival DESC, latitude, longitude") : rows;
  return `SELECT * EXCLUDE (source, arrival) FROM ${newest}`;
}

/** The table of the panel that has this view, if any. */
export const tableViewedAs = (name: HistoryTable): PanelTable | undefined =>
  panelTables().find((table) => cellsOf(table).view === name);

export function relationSql(reader: Reader, name: HistoryTable, span: Span): Promise<string> {
  const [table, kind] = [tableViewedAs(name), findKind(name)];
  if (table) return panelSql(reader, table, span);
  if (kind) return cleanRowsSql(reader, kind, span);
  if (name === "places") return placesSql(reader);
  return name === "zones" ? zonesSql(reader) : undatedSql(reader, name as FileKind & HistoryTable);
}
