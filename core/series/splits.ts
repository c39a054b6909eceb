import type { Validation } from "../learning/model.ts";
import { completeSpans, stepsOf } from "../panel/dense.ts";
import type { History } from "../panel/history.ts";
import { ceilTo, DAY, floorTo, HOUR, type Span, WEEK } from "../time/clock.ts";

/** Rolling-origin validation, counted in periods that have data, so that a gap never leaves a window empty. */
export interface Splits extends Pick<Validation, "fitFrom" | "end" | "reportFrom" | "baselineOnly"> {
  /** The starts of those periods, such as hours or weeks, oldest first. */
  periods: number[];
  /** How many of the newest are held out. */
  heldOut: number;
  /** How many back-to-back windows those make; one by default. */
  folds?: number;
  /** How many of the newest the gate judges on; a quarter of those held out by default. */
  gated?: number;
}

export function rollingOrigin(splits: Splits): Validation {
  const { periods, heldOut, folds = 1, gated = Math.ceil(heldOut / 4), ...rest } = splits;
  const startOfLast = (count: number): number => (count < 1 ? rest.end : periods.at(-Math.floor(count))!);
  const starts = Array.from({ length: heldOut > 0 ? folds : 0 }, (_, at) =>
    startOfLast((heldOut * (folds - at)) / folds),
  );
  return {
    ...rest,
    folds: starts.map((from, at) => ({ from, to: starts[at + 1] ?? rest.end })),
    gateFrom: startOfLast(gated),
  };
}

const LEAST_FOR_BASELINE = 12 * HOUR;
const DAYS_FOR_MODELS = 14;

export const RECENT_WEEKS_NEED = `${LEAST_FOR_BASELINE / HOUR} complete hours, and ${DAYS_FOR_MODELS} days for a model`;

/** A fortnight of this many series is enough to choose and calibrate on. Fewer need longer, up to six weeks. */
const VALIDATION = { weeks: 2, series: 30, mostWeeks: 6 };

interface Extent {
  complete: Span[];
  /** How many had data in the newest week. */
  series: number;
}

export function extentOf(history: History, step: number): Promise<Extent> {
  return history.cached(`extent ${history.table} ${step}`, async () => {
    const complete = completeSpans(history, step);
    const to = complete.at(-1)?.to ?? 0;
    return { complete, series: (await history.series(history.table, { from: to - WEEK, to })).length };
  });
}

/** Holds out the newest weeks, and at most a third of the data. Undefined if there is too little even for the baseline. */
export function recentWeeksSplits(
  name: string,
  { complete, series }: Extent,
  step: number,
  historyWeeks = 26,
): Splits | undefined {
  const period = step < HOUR && HOUR % step === 0 ? HOUR : step;
  const whole = complete.map(({ from, to }) => ({ from: ceilTo(from, period), to: floorTo(to, period) }));
  const periods = stepsOf(whole, period);
  const [count, perWeek] = [periods.length, WEEK / period];
  if (count * period < LEAST_FOR_BASELINE || count < 3) return undefined;
  // The first week has no week before it, and teaches little about the steps that do.
  const unseasoned = Math.min(perWeek, Math.floor(count / 4));
  const end = periods.at(-1)! + period;
  const weeks = Math.min(VALIDATION.mostWeeks, VALIDATION.weeks * Math.ceil(VALIDATION.series / series));
  const heldOutOf = (most: number): number => Math.min(most * perWeek, Math.floor(count / 3));
  return {
    periods,
    heldOut: heldOutOf(Math.min(weeks, historyWeeks / 2)),
    gated: Math.ceil(heldOutOf(VALIDATION.weeks) / 4),
    fitFrom: periods[Math.max(unseasoned, count - historyWeeks * perWeek)]!,
    end,
    // A fortnight with the lost hour of spring in it is still a fortnight.
    ...(count * period < DAYS_FOR_MODELS * DAY - HOUR && {
      baselineOnly: `A ${name} model needs ${DAYS_FOR_MODELS} days of data, and there are ${(count * period) / HOUR} hours. Until then, this is the mean of the same hours in the past.`,
    }),
  };
}
