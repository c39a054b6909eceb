import { HOUR, hourOf, weekdayOf } from "../time/clock.ts";
import { expectedAt, levelOf, likeDays, pastWeeks, profileAt } from "./seasonal.ts";
import { stepsIn } from "./timeline.ts";
import type { SeriesView } from "./view.ts";

/** Columns of the design matrix. Training, backtests and service all get them from `values`. */
export interface Feature {
  names: readonly string[];
  /** Describes the step `at` from what was known at the origin, in the order of `names`. NaN is absent. */
  values(past: SeriesView, at: number): number[];
}

/** Both sides are padded, so that one pickup in a quiet zone is no surge. With nothing known it is 1. */
export function ratio(actual: number, expected: number, padding = 5): number {
  const value = (actual + padding) / (expected + padding);
  return Number.isNaN(value) ? 1 : value;
}

/**
 * Actual values over the seasonal profile, in the `width` steps that end with `last` and in the same steps of the
 * `days - 1` days before. Steps after the origin are left out.
 */
export function overProfile(past: SeriesView, last: number, width: number, days = 1, padding = 5): number {
  const { perDay, holiday } = past.timeline;
  // A holiday tells of the hours that follow it, but not of the days.
  const skipsHolidays = days > 1 || width > perDay;
  let actual = 0;
  let expected = 0;
  for (let day = 0, decay = 1; day < days; day++, decay *= 0.85) {
    const end = last - day * perDay;
    for (let at = Math.max(0, end - width + 1); at <= Math.min(end, past.origin); at++) {
      const value = past.at(at);
      if (Number.isNaN(value) || (skipsHolidays && holiday[at])) continue;
      const profile = profileAt(past, at);
      if (Number.isNaN(profile)) continue;
      actual += decay * value;
      expected += decay * profile;
    }
  }
  return ratio(actual, expected, padding);
}

export const calendar = (): Feature => ({
  names: ["hour", "weekday", "holiday", "steps_ahead"],
  values({ timeline: { time, holiday }, origin }, at) {
    return [hourOf(time[at]!), weekdayOf(time[at]!), holiday[at]!, at - origin];
  },
});

/** Single steps over their seasonal profile. Lag 1 is the origin, as in direct multi-step forecasting. */
export const lags = (...steps: number[]): Feature => ({
  names: steps.map((lag) => `lag_${lag}`),
  values: (past) => steps.map((lag) => overProfile(past, past.origin + 1 - lag, 1)),
});

/** Windows of these durations that end at the origin, over their seasonal profile. */
export function pace(...durations: number[]): Feature {
  // Every horizon from one origin shares these, and they are most of the work.
  let newest: { past: SeriesView; values: number[] } | undefined;
  return {
    names: durations.map((duration) => `pace_${duration / HOUR}h`),
    values(past) {
      if (newest?.past !== past) {
        const values = durations.map((each) => overProfile(past, past.origin, stepsIn(past.timeline, each), 1, 15));
        newest = { past, values };
      }
      return newest.values;
    },
  };
}

/** The weekly seasonal profile at the predicted step, its two ingredients over it, and the series' level. */
export const seasonalProfile = (): Feature => ({
  names: ["seasonal_profile", "past_weeks", "like_days", "level"],
  values(past, at) {
    const expected = expectedAt(past, at);
    return [
      expected,
      ratio(pastWeeks(past, at).mean, expected),
      ratio(likeDays(past, at), expected),
      levelOf(past) || 0,
    ];
  },
});
