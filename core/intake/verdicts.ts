import { sqlText, sqlTime } from "../stores/duck.ts";
import { DAY, type Span } from "../time/clock.ts";
import type { OpenTable } from "./fields.ts";
import { type SourceColumn, stage } from "./formats/source.ts";
import type { PlaceKind } from "./tables.ts";
import { callsRowFunction } from "./values/row-function.ts";

/** A reason to set a row aside, and the SQL condition for it. The first that holds is the row's reason. */
export type Rule = [reason: string, condition: string];

/** Every row of a file, with the columns of its kind, `source_row`, and `reason`, which is NULL if the row counts. */
export interface Verdicts {
  from: string;
  /** The columns that hold the row as it came. */
  original: SourceColumn[];
  places: PlaceKind | null;
  /** The column of local times, in a kind that has one. */
  time?: string;
  /** The rows that count, where several of the file's make one. */
  merged?: string | undefined;
  /** A query with the columns of PLACES, where the file names or locates its places. */
  described?: string | undefined;
  /** A relation with the columns of covariates, where a file of counts has weather beside them. */
  observed?: string | undefined;
}

/**
 * Adds parsed columns to the source's own. Typed columns are cheap to read again, so they stay a query over the file;
 * what was parsed from text or computed row by row is worked out once.
 */
export async function parseRows(table: OpenTable, columns: Record<string, string>): Promise<string> {
  const parsed = Object.entries(columns).map(([name, sql]) => `${sql} AS ${name}`);
  const query = `SELECT *, ${parsed.join(", ")} FROM ${table.source.from}`;
  const hasText = Object.values(table.layout.fields).some((positions) =>
    positions.some((position) => table.source.columns[position]!.type === "VARCHAR"),
  );
  // A column per series makes each row into hundreds, which are sorted later anyway.
  const inOrder = !table.layout.seriesColumns;
  if (inOrder && !hasText && !callsRowFunction(query)) return `(${query})`;
  return stage(table.work, "parsed", query, { columns: table.source.columns.length, inOrder });
}

export function judge(rows: string, rules: Rule[]): string {
  const cases = rules.map(([reason, condition]) => `WHEN ${condition} THEN ${sqlText(reason)}`);
  return `(SELECT *, CASE WHEN flaw IS NOT NULL THEN flaw ${cases.join(" ")} END AS reason FROM ${rows})`;
}

export const outside = (column: string, { from, to }: Span): string =>
  `(${column} < ${sqlTime(from)} OR ${column} >= ${sqlTime(to)})`;

/** Rows at either end are strays if a gap this long parts them from the rest, and they are no more than this share. */
const STRAYS = [
  { gapDays: 366, share: 0.1, rows: 1 },
  { gapDays: 31, share: 0.005, rows: 0 },
];

/** The days from the first to the last, less any strays. `days` are in order. */
function spanOfDays(days: { day: number; rows: number }[]): Span {
  const total = days.reduce((sum, { rows }) => sum + rows, 0);
  const edgeOf = (ordered: typeof days): number => {
    let edge = ordered[0]!.day;
    let passed = 0;
    for (const [at, { day, rows }] of ordered.entries()) {
      const gap = Math.abs(day - (ordered[at - 1]?.day ?? day)) / DAY;
      const few = (stray: (typeof STRAYS)[number]): boolean => passed <= Math.max(stray.rows, stray.share * total);
      if (passed < total / 2 && STRAYS.some((stray) => gap > stray.gapDays && few(stray))) edge = day;
      passed += rows;
    }
    return edge;
  };
  return { from: edgeOf(days), to: edgeOf(days.toReversed()) + DAY };
}

/** SQL that is true for a stray time. One would otherwise stretch the file's span, and move the data's clock. */
export async function outsideSpanSql({ work }: OpenTable, rows: string, column: string): Promise<string> {
  const days = await work.duck.all<{ day: number; rows: number }>(
    `SELECT ${column}::DATE AS day, count(*) AS rows FROM ${rows} WHERE ${column} IS NOT NULL GROUP BY ALL ORDER BY day`,
  );
  return days.length > 0 ? outside(column, spanOfDays(days)) : "false";
}
