import { sortable } from "../registry/versions.ts";
import { DAY } from "../time/clock.ts";
import type { DayScore } from "./health.ts";

/** One target's day, over every version that served on it. NaN is unknown. */
export interface ServedDay extends Pick<DayScore, "day" | "examples"> {
  /** The newest of those versions. */
  version: string;
  error: number;
  wape: number;
  bias: number;
  drift: number;
  driftFeature: string | null;
  validatedError: number;
  validatedBias: number;
  /** The median `wape` from 26 weeks before this day to 4 weeks before it. */
  longRunWape: number;
}

const LONG_RUN = { from: 182 * DAY, to: 28 * DAY, fewestDays: 28 };

function meanOf(rows: DayScore[], value: (row: DayScore) => number | null | undefined): number {
  const known = rows.filter((row) => Number.isFinite(value(row)));
  return (
    known.reduce((sum, row) => sum + value(row)! * row.examples, 0) / known.reduce((sum, row) => sum + row.examples, 0)
  );
}

/** `scores` are of one target, oldest first. `validated` stands in where a score lacks its own. */
export function servedDays(scores: DayScore[], validated: DayScore["validated"]): ServedDay[] {
  const served = scores.filter(({ role }) => role !== "shadow");
  const days = [...Map.groupBy(served, ({ day }) => day)].map(([day, rows]) => {
    const newest = rows.toSorted((a, b) => sortable(a.version).localeCompare(sortable(b.version))).at(-1)!;
    return {
      day,
      version: newest.version,
      examples: rows.reduce((sum, row) => sum + row.examples, 0),
      error: meanOf(rows, (row) => row.error),
      wape: meanOf(rows, (row) => row.wape),
      bias: meanOf(rows, (row) => row.bias),
      drift: meanOf(rows, (row) => row.drift),
      driftFeature: newest.drift_feature,
      validatedError: meanOf(rows, (row) => (row.validated ?? validated)?.error),
      validatedBias: meanOf(rows, (row) => (row.validated ?? validated)?.bias),
    };
  });
  const times = days.map(({ day }) => Date.parse(day));
  return days.map((day, at) => {
    const earlier = days
      .filter((_, then) => times[at]! - times[then]! >= LONG_RUN.to && times[at]! - times[then]! <= LONG_RUN.from)
      .flatMap(({ wape }) => (Number.isNaN(wape) ? [] : wape))
      .sort((a, b) => a - b);
    return { ...day, longRunWape: earlier.length >= LONG_RUN.fewestDays ? earlier[earlier.length >> 1]! : Number.NaN };
  });
}
