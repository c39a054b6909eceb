/** A quantity that a series has at each step. A cell of it is a value, or missing. */
export interface Measure {
  /** An aggregate over the columns of its table of the panel, which gives one step of one series. */
  sql: string;
  /** How short steps combine into a long one. A sum by default. */
  combine?: "sum" | "mean" | "last";
  /** What a step with no row is, where the data is complete. Zero by default. */
  absent?: "zero" | "missing";
  /** Both included. A cell outside them is missing, and no prediction passes them. */
  bounds?: [least: number, most: number];
  /** Its values are whole numbers, and so are its quantiles. */
  whole?: boolean;
  /** It counts pickups, which are reported at drop-off, so the newest steps lack the trips still under way. */
  reportedAtDropoff?: boolean;
  /** By step, whether it is known at all, given every measure's total over the series. Always, if absent. */
  knownWhere?(totals: (measure: string) => Float64Array): boolean[];
}

interface OfColumn extends Omit<Measure, "sql" | "combine" | "absent">, Required<Pick<Measure, "combine" | "absent">> {
  /** For a mean: the column that weighs each row. Where a step has no weights, its rows count alike. */
  weight?: string;
}

/** The measure of one column. "last" goes by `timestamp`, since a local time can happen twice. */
export function measureOf(column: string, { weight, ...said }: OfColumn): Measure {
  const weighted = weight
    ? `sum(${column} * ${weight}) / nullif(sum(${weight}) FILTER (${column} IS NOT NULL), 0)`
    : "NULL";
  const sql = {
    sum: `sum(${column})`,
    // Rounded, so that the order in which DuckDB adds does not show.
    mean: `round(coalesce(${weighted}, avg(${column})), 6)`,
    last: `arg_max(${column}, "timestamp")`,
  }[said.combine];
  return { sql, ...said };
}

/** A number of things that happened. */
export const TALLY: OfColumn = { combine: "sum", absent: "zero", bounds: [0, Infinity], whole: true };

export const isSum = ({ combine = "sum" }: Measure): boolean => combine === "sum";
export const isZeroIfAbsent = ({ absent = "zero" }: Measure): boolean => absent === "zero";
