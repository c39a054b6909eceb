import type { Field } from "./column-names.ts";
import type { Source, SourceColumn, Workspace } from "./formats/source.ts";
import type { Layout } from "./layout.ts";
import { leanOn } from "./record.ts";
import type { PlaceKind } from "./tables.ts";
import { numberSql, settleDecimalMarks } from "./values/number-sql.ts";
import { LAST_TLC_CODE, placeMender } from "./values/places.ts";
import { rowFunction } from "./values/row-function.ts";
import { isEmptySql, placeNumberSql, placeSql } from "./values/text-sql.ts";
import { settleDateOrder, settleHours } from "./values/time-spelling.ts";
import { type TimeSql, timeSql } from "./values/time-sql.ts";

/** The path of a Parquet file of zones or of shapes that serves a data set, if there is one. */
export type ReferenceLookup = (dataset: string) => Promise<string | undefined>;

/** A file that is open and recognised. */
export interface OpenTable {
  work: Workspace;
  source: Source;
  layout: Layout;
  key: string;
  zones?: ReferenceLookup | undefined;
  shapes?: ReferenceLookup | undefined;
}

const NO_TIME: TimeSql = { local: "NULL::TIMESTAMP", instant: "NULL::BIGINT", given: "false" };

export function columnsOf({ source, layout }: OpenTable, field: Field): SourceColumn[] {
  return (layout.fields[field] ?? []).map((position) => source.columns[position]!);
}

/** SQL for the fields that hold times. A field that the file lacks is NULL, here and below. */
export async function timeFields<Name extends Field>(
  table: OpenTable,
  ...names: Name[]
): Promise<Record<Name, TimeSql>> {
  const { work, source, layout } = table;
  const all: SourceColumn[][] = [];
  for (const name of names) all.push(await settleHours(work, source, columnsOf(table, name)));
  const order = await settleDateOrder(work, source, all, layout.feed, layout.reading?.dateOrder);
  const times = await Promise.all(
    all.map((columns) => (columns.length > 0 ? timeSql(work.duck, columns, layout.feed, order) : NO_TIME)),
  );
  return Object.fromEntries(names.map((name, at) => [name, times[at]])) as Record<Name, TimeSql>;
}

/** SQL for each column of the fields that hold numbers: NaN where one is unreadable. */
export async function numberColumns<Name extends Field>(
  table: OpenTable,
  ...names: Name[]
): Promise<Record<Name, string[]>> {
  const all = [...new Set(names.flatMap((name) => columnsOf(table, name)))];
  const marks = await settleDecimalMarks(
    table.work.duck,
    table.source,
    all,
    table.layout.feed,
    columnsOf(table, "pickups"),
    table.layout.reading?.decimalMark,
  );
  const sqlOf = (name: Name): string[] =>
    columnsOf(table, name).map((column) => `(${numberSql(column, marks.get(column)!)})`);
  return Object.fromEntries(names.map((name) => [name, sqlOf(name)])) as Record<Name, string[]>;
}

/** As `numberColumns`, with the sum where a field has several. */
export async function numberFields<Name extends Field>(
  table: OpenTable,
  ...names: Name[]
): Promise<Record<Name, string>> {
  const columns = await numberColumns(table, ...names);
  return Object.fromEntries(names.map((name) => [name, sumSql(columns[name])])) as Record<Name, string>;
}

export function sumSql(parts: string[]): string {
  if (parts.length <= 1) return parts[0] ?? "NULL::DOUBLE";
  return `round(${parts.map((part) => `coalesce(${part}, 0)`).join(" + ")}, 6)`;
}

export function idField(table: OpenTable, name: Field, kind: PlaceKind = "own"): string {
  const columns = columnsOf(table, name);
  return columns.length > 0 ? placeSql(columns, kind) : "NULL::VARCHAR";
}

export async function placeField(table: OpenTable, name: Field, kind: PlaceKind): Promise<string> {
  const mend = kind === "own" && placeMender(table.layout.feed);
  const id = idField(table, name, kind);
  return mend ? `${await rowFunction(table.work.duck, ["VARCHAR"], "VARCHAR", mend)}(${id})` : id;
}

/** The share of a column's ids that must fit a scheme of places for them to be taken for it. */
export const NEARLY_ALL = 0.9;

/** Where neither a setting nor the column's name tells, places are the data set's, or else TLC's, if nearly all could be. */
export async function placeKindOf(table: OpenTable, name: Field): Promise<PlaceKind> {
  const { places, reading } = table.layout;
  if (places) return places;
  const [column] = columnsOf(table, name) as [SourceColumn];
  const fits = async (condition: string): Promise<boolean> => {
    const [found] = await table.work.duck.all<{ share: number | null }>(
      `SELECT avg(coalesce(${condition}, false)::INTEGER) AS share FROM ${table.source.from} WHERE NOT ${isEmptySql(column)}`,
    );
    return (found!.share ?? 1) >= NEARLY_ALL;
  };
  const shown = (await fits(`${placeNumberSql(column, "tlc")} <= ${LAST_TLC_CODE}`)) ? "tlc" : "own";
  const recorded = reading?.places.recorded?.value;
  const couldBe =
    recorded === "own" || (recorded === "zip" && (await fits(`${placeSql([column], "zip")} IS NOT NULL`)));
  return couldBe && recorded !== shown ? leanOn(reading!.places)! : shown;
}
