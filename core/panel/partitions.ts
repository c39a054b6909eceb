import type { DaySummary } from "../kinds/day-summary.ts";
import { cellsOf, findKind, kindNamed, type PanelTable } from "../kinds/index.ts";
import type { Columns } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { putQuery } from "../stores/parquet.ts";
import { DAY, formatDate, parseLocal, QUARTER_HOUR } from "../time/clock.ts";
import { spanOfMonth } from "../time/months.ts";
import { daysOf } from "./covers.ts";
import { type DayEntry, type MonthId, type MonthManifest, monthFolder, sortedByKey } from "./manifest.ts";
import { type Built, type Inputs, onDaysSql, partitionRows } from "./partition-rows.ts";
import { inShardSql, shardsFor, slotSql } from "./shards.ts";
import type { Sources } from "./sources.ts";
import { shortHash } from "./store-file.ts";

/** A closed month of at most this many rows is rolled up into one object. */
const MOST_ROLLED_UP = 2_000_000;

/** A month's index: a row for each series and day. */
export const INDEX: Columns = {
  series: "VARCHAR",
  first: "TIMESTAMP",
  last: "TIMESTAMP",
  located: "TIMESTAMP",
  latitude: "DOUBLE",
  longitude: "DOUBLE",
};

export interface Workshop {
  id: MonthId;
  lake: Lake;
  sources: Sources;
}

/** Every reader of sums wants all the series, so only rows that are kept whole are sharded. */
const isSharded = (table: PanelTable): boolean => !kindNamed(table).reduce;

export const hashOfDays = (days: Record<string, DayEntry>): string =>
  shortHash(...Object.entries(days).flatMap(([date, { hash }]) => [date, hash]));

/** The entries of the days in the table `built`, without their objects. */
async function describeDays(
  { id, sources }: Workshop,
  inputs: Inputs,
  repeats: Built["repeats"],
): Promise<Record<string, DayEntry>> {
  const { columns, rows } = cellsOf(id.table);
  const summaries =
    (await kindNamed(id.table).checks?.summarise(sources.duck, "built")) ?? new Map<number, DaySummary>();
  for (const [day, own] of repeats ?? [])
    summaries.set(day, { scales: {}, filled: {}, ...summaries.get(day), repeats: own });
  const quarters = await sources.duck.all<{ quarter: number; stored: number; rows: number; hash: string }>(
    `SELECT epoch_ms(time) // ${QUARTER_HOUR} AS quarter, count(*) AS stored, sum(${rows}) AS rows,
       sum(hash(${Object.keys(columns).join(", ")}))::VARCHAR AS hash
     FROM built GROUP BY quarter ORDER BY quarter`,
  );
  const daysWith = (areTotals: boolean): Set<number> =>
    new Set(inputs.files.filter(({ kind }) => (findKind(kind)?.cadence === "totals") === areTotals).flatMap(daysOf));
  const [totals, others] = [daysWith(true), daysWith(false)];
  const perDay = DAY / QUARTER_HOUR;
  const entries = [...Map.groupBy(quarters, ({ quarter }) => Math.floor(quarter / perDay))].map(([number, own]) => {
    const day = number * DAY;
    const entry: DayEntry = {
      hash: shortHash(...own.map(({ hash }) => hash)),
      rows: own.reduce((sum, { stored }) => sum + stored, 0),
      quarters: new Array<number>(perDay).fill(0),
      counted: totals.has(day) && !others.has(day) && inputs.streamedOn(day).length === 0,
      summary: summaries.get(day),
      objects: [],
    };
    for (const each of own) entry.quarters[each.quarter - number * perDay] = each.rows;
    return [formatDate(day), entry];
  });
  return Object.fromEntries(entries);
}

async function writeIndex(
  { id, lake, sources }: Workshop,
  before: string | null,
  rebuilt: number[],
  key: string,
): Promise<void> {
  const { columns, series, rows } = cellsOf(id.table);
  const located = (value: string): string =>
    `arg_max(${value}, timestamp) FILTER (latitude IS NOT NULL AND longitude IS NOT NULL)`;
  const place = "latitude" in columns ? ["time", "latitude", "longitude"].map(located) : ["NULL", "NULL", "NULL"];
  const kept = await sources.objects(before ? [before] : [], INDEX);
  await putQuery(
    lake,
    sources.duck,
    key,
    `FROM (SELECT * EXCLUDE (time) FROM (SELECT *, first AS time FROM ${kept}) WHERE NOT ${onDaysSql(rebuilt)}
     UNION ALL SELECT ${series}, min(time), max(time), ${place.join(", ")} FROM built WHERE ${rows} > 0 GROUP BY ${series}, time::DATE)
     ORDER BY series, first`,
  );
}

async function writeDay({ id, lake, sources }: Workshop, date: string, entry: DayEntry): Promise<string[]> {
  const { duck } = sources;
  const { series } = cellsOf(id.table);
  const rows = `FROM built WHERE ${onDaysSql([parseLocal(date)])}`;
  const [found] = await duck.all<{ series: number }>(`SELECT count(DISTINCT ${series}) AS series ${rows}`);
  const shards = isSharded(id.table) ? shardsFor(found!.series) : 1;
  const keys = Array.from({ length: shards }, (_, shard) => `${monthFolder(id)}${date}-${shard}-${entry.hash}.parquet`);
  for (const [shard, key] of keys.entries())
    await putQuery(lake, duck, key, `SELECT * EXCLUDE (slot) ${rows} AND ${inShardSql(shard, shards)}`);
  return keys;
}

/** Recomputes some days of a month from their sources. The other days' rows are at most copied. */
export async function rebuildDays(workshop: Workshop, month: MonthManifest, inputs: Inputs): Promise<MonthManifest> {
  const { id, lake, sources } = workshop;
  const { duck } = sources;
  const { columns, series } = cellsOf(id.table);
  const withSlots = (rows: string): string =>
    !isSharded(id.table)
      ? `SELECT *, 0 AS slot FROM ${rows}`
      : `SELECT *, ${slotSql(series)} AS slot FROM ${rows} ORDER BY time::DATE, slot, ${series}, time`;
  const { rows, repeated, repeats } = await partitionRows(id.table, sources, inputs);
  await duck.run(`CREATE OR REPLACE TABLE built AS ${withSlots(rows)}`);

  const built = await describeDays(workshop, inputs, repeats);
  const kept = Object.entries(month.days).filter(([date]) => !inputs.days.includes(parseLocal(date)));
  const days = sortedByKey({ ...Object.fromEntries(kept), ...built });
  const streamed = { ...month.streamed };
  for (const day of inputs.days) {
    const entry = streamed[formatDate(day)];
    if (entry) streamed[formatDate(day)] = { ...entry, repeats: repeated.has(day) };
  }
  const next = { ...month, days, streamed, stale: month.stale.filter((day) => !inputs.days.includes(day)) };
  if (Object.keys(days).length === 0) return { ...next, index: null };

  const hash = hashOfDays(days);
  const [index, rolledUp] = [`${monthFolder(id)}series-${hash}.parquet`, `${monthFolder(id)}month-${hash}.parquet`];
  if (index !== month.index) await writeIndex(workshop, month.index, inputs.days, index);

  const closed = next.stale.length === 0 && formatDate(spanOfMonth(id.month).to - DAY) in days;
  const rollsUp = closed && Object.values(days).reduce((sum, day) => sum + day.rows, 0) <= MOST_ROLLED_UP;
  const isRolledUp = ({ objects }: DayEntry): boolean => objects[0]!.startsWith(`${monthFolder(id)}month-`);
  const moved = kept.filter(([, entry]) => rollsUp || isRolledUp(entry));
  if (moved.length > 0) {
    const old = await sources.objects([...new Set(moved.flatMap(([, { objects }]) => objects))], columns);
    await duck.run(
      `INSERT INTO built ${withSlots(`(FROM ${old} WHERE ${onDaysSql(moved.map(([date]) => parseLocal(date)))})`)}`,
    );
  }
  if (rollsUp) await putQuery(lake, duck, rolledUp, `SELECT * EXCLUDE (slot) FROM built`);
  for (const [date, entry] of [...Object.entries(built), ...moved]) {
    const same = month.days[date]?.hash === entry.hash && !isRolledUp(month.days[date]) ? month.days[date] : undefined;
    days[date] = {
      ...entry,
      objects: rollsUp ? [rolledUp] : (same?.objects ?? (await writeDay(workshop, date, entry))),
    };
  }
  return { ...next, index };
}
