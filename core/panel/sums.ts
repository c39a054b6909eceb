import { kindsIn, type PanelTable, valueColumnsOf } from "../kinds/index.ts";
import type { Cells, Reduction } from "../kinds/kind.ts";
import { parseLocal, type Span } from "../time/clock.ts";
import { mergeSpans } from "../time/spans.ts";
import type { MonthManifest } from "./manifest.ts";

/** A relation's rows as cells of their table. A sum that their kind does not fill adds nothing to another kind's. */
export function reducedSql({ into, fills, sql }: Reduction, rows: string): string {
  if (!fills) return sql(rows);
  const sums = valueColumnsOf(into).map((name) => (fills.includes(name) ? name : `0::BIGINT AS ${name}`));
  return `SELECT ${into.series}, time, ${sums.join(", ")} FROM (${sql(rows)})`;
}

/** Adds up cells that share a series and a time. A sum that the relation lacks or leaves null counts as nothing. */
export function addedUpSql(cells: Cells, relation: string): string {
  const names = valueColumnsOf(cells);
  const sums = names.map((name) => `coalesce(sum(${name}), 0)::BIGINT AS ${name}`);
  const blank = `SELECT ${names.map((name) => `NULL::BIGINT AS ${name}`).join(", ")} WHERE false`;
  return `SELECT ${cells.series}, time, ${sums.join(", ")} FROM (FROM ${relation} UNION ALL BY NAME (${blank})) GROUP BY 1, 2`;
}

/** Where these months' rows are of a kind that does not fill all the columns. A day with no rows goes by the day before. */
export function spansLacking(table: PanelTable, columns: string[], months: MonthManifest[]): Span[] {
  const lacking = kindsIn(table).filter(({ reduce }) =>
    columns.some((name) => reduce?.fills?.includes(name) === false),
  );
  const days = months.flatMap((month) => Object.entries(month.days));
  const spans = days.flatMap(([date, { counted }], at) => {
    if (!lacking.some(({ cadence }) => (cadence === "totals") === counted)) return [];
    const next = days[at + 1]?.[0];
    return { from: at === 0 ? -Infinity : parseLocal(date), to: next ? parseLocal(next) : Infinity };
  });
  return mergeSpans(spans);
}
