import { sqlTime } from "../../stores/duck.ts";
import { getJson, type Lake, putJson } from "../../stores/lake.ts";
import { lakeRelation, putQuery } from "../../stores/parquet.ts";
import { DAY, floorTo, formatMonth, formatTime, HOUR } from "../../time/clock.ts";
import { spanOfMonth } from "../../time/months.ts";
import { holds } from "../../time/spans.ts";
import type { History } from "../history.ts";
import { shortHash } from "../store-file.ts";
import { columnsOf, FEATURE_TABLES, type FeatureTable } from "./declarations.ts";
import { windowsSql } from "./windows.ts";

/** One month of one table. A month with no rows has no file. */
interface Partition {
  /** Names the buckets that it was made from. */
  mark: string;
  rows: number;
  newest_window: string | null;
  /** In the month that the watermark is in: its midnight, and a mark of the days before that. */
  closed?: { before: number; mark: string };
}

/** What the offline store holds. */
export interface OfflineManifest {
  format: 1;
  /** By table, then by month. */
  tables: Record<string, Record<string, Partition>>;
  /** The partitions being rewritten. If that was cut short, their marks say nothing. */
  unsettled: string[];
}

export const offlineFolder = (dataset: string, table: FeatureTable): string => `${dataset}/features/${table.name}/`;
const manifestKey = (dataset: string): string => `${dataset}/features/_manifest.json`;
const partitionKey = (dataset: string, table: FeatureTable, month: string): string =>
  `${offlineFolder(dataset, table)}yyyy_mm=${month}/part-00000.parquet`;

export const readOfflineManifest = (lake: Lake, dataset: string): Promise<OfflineManifest | undefined> =>
  getJson<OfflineManifest>(lake, manifestKey(dataset));

/** A month's first windows reach back into the month before, so it depends on the buckets of both. */
function windowMarks(history: History): Map<string, string> {
  const marks = history.has("trips") ? history.monthMarks() : new Map<string, string>();
  const months = new Set([...marks.keys()].flatMap((month) => [month, formatMonth(spanOfMonth(month).to)]));
  const markOf = (month: string): string =>
    shortHash(marks.get(month) ?? "", marks.get(formatMonth(spanOfMonth(month).from - 1)) ?? "");
  return new Map([...months].sort().map((month) => [month, markOf(month)]));
}

/** `earlier` is what the month's file holds. Its windows of closed days are copied, so a stream's hour costs one day's. */
async function writePartition(
  history: History,
  lake: Lake,
  table: FeatureTable,
  month: string,
  mark: string,
  earlier: Partition | undefined,
): Promise<Partition> {
  const { duck, dataset } = history;
  const key = partitionKey(dataset, table, month);
  const span = spanOfMonth(month);
  const unchanged =
    earlier?.rows && earlier.closed && earlier.closed.mark === (await history.fingerprintBefore(earlier.closed.before));
  const from = unchanged ? earlier.closed!.before : span.from;
  await history.load("buckets", from - HOUR, span.to);
  const kept = await lakeRelation(lake, duck, unchanged ? [key] : [], columnsOf(table));
  await duck.run(`CREATE OR REPLACE TABLE month_windows AS FROM ${kept} WHERE ${table.timeColumn} < ${sqlTime(from)}`);
  await duck.run(
    `INSERT INTO month_windows BY NAME ${windowsSql(table, "buckets", { from, to: span.to })} ORDER BY ${table.timeColumn}, zip`,
  );
  const [{ rows, newest }] = (await duck.all(
    `SELECT count(*) AS rows, max(${table.timeColumn}) AS newest FROM month_windows`,
  )) as [{ rows: number; newest: number | null }];
  if (rows > 0) await putQuery(lake, duck, key, "FROM month_windows");
  const before = floorTo(history.watermark().time ?? 0, DAY);
  return {
    mark,
    rows,
    newest_window: newest === null ? null : formatTime(newest),
    ...(holds(span, before) && { closed: { before, mark: await history.fingerprintBefore(before) } }),
  };
}

/** Rewrites the months whose buckets have changed, and removes those that no longer have trips. */
export async function refreshOffline(history: History, lake: Lake): Promise<void> {
  const { dataset } = history;
  const marks = windowMarks(history);
  const stored = (await readOfflineManifest(lake, dataset)) ?? { format: 1, tables: {}, unsettled: [] };
  const isStale = (month: string): boolean =>
    stored.unsettled.includes(month) ||
    FEATURE_TABLES.some(({ name }) => stored.tables[name]?.[month]?.mark !== marks.get(month));
  const storedMonths = Object.values(stored.tables).flatMap((months) => Object.keys(months));
  const stale = [...new Set([...marks.keys(), ...storedMonths, ...stored.unsettled])].filter(isStale);
  if (stale.length === 0) return;
  await putJson(lake, manifestKey(dataset), { ...stored, unsettled: stale });

  const tables: OfflineManifest["tables"] = {};
  for (const table of FEATURE_TABLES) {
    const months: Record<string, Partition> = {};
    for (const [month, mark] of marks) {
      const earlier = stored.unsettled.includes(month) ? undefined : stored.tables[table.name]?.[month];
      months[month] =
        earlier && !stale.includes(month) ? earlier : await writePartition(history, lake, table, month, mark, earlier);
    }
    const emptied = stale.filter((month) => !months[month]?.rows);
    await lake.remove(emptied.map((month) => partitionKey(dataset, table, month)));
    tables[table.name] = months;
  }
  if (marks.size === 0) await lake.remove([manifestKey(dataset)]);
  else await putJson(lake, manifestKey(dataset), { format: 1, tables, unsettled: [] });
}
