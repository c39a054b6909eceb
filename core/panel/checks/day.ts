import type { DayChecks, DaySummary } from "../../kinds/day-summary.ts";

/** One day, as a check sees it. */
export interface Day extends DaySummary {
  midnight: number;
  /** Those that its kind declares. */
  checks: DayChecks | undefined;
  rows: number;
  hourly: number[];
  /** How many of its hours are complete. */
  hours: number;
  /** Its rows are all totals of a step. */
  counted: boolean;
}

export type CheckName = "scale" | "empty" | "volume" | "zeros" | "doubled" | "places" | "clock" | "stuck" | "repeats";

export interface Finding {
  check: CheckName;
  /** What was seen, and what was expected. */
  reason: string;
  /** It may be a real change, and is let in if it lasts a week. */
  mayLast?: boolean;
}

/** Holds a day against the whole days before it that passed, oldest first. */
export type DataCheck = (day: Day, past: Day[]) => Finding | undefined;

/** With fewer days to compare with, a check finds nothing. */
export const FEWEST_DAYS = 7;

export const sumOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

export function medianOf(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** The standard deviation of normal values that lie this far from their centre, by their median distance. */
export const robustDeviation = (distances: number[]): number => 1.4826 * medianOf(distances.map(Math.abs));
