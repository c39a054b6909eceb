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

/** Before each step of a day, and after its last: the sum so far of the values that have a profile, and of the profile. */
function runningSums(past: SeriesView, first: number): Float64Array {
  const { perDay } = past.timeline;
  const sums = new Float64Array(2 * perDay + 2);
  for (let step = 0; step < perDay; step++) {
    const value = past.at(first + step);
    const profile = Number.isNaN(value) ? value : profileAt(past, first + step);
    const counts = !Number.isNaN(profile);
    sums[2 * step + 2] = sums[2 * step]! + (counts ? value : 0);
    sums[2 * step + 3] = sums[2 * step + 1]! + (counts ? profile : 0);
  }
  return sums;
}

/** Under this many steps, adding them up is quicker than looking their sums up. */
const FEW_STEPS = 8;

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
  for (let back = 0, decay = 1; back < days; back++, decay *= 0.85) {
    const end = Math.min(last - back * perDay, past.origin) + 1;
    for (let at = Math.max(0, last - back * perDay - width + 1); at < end; ) {
      const day = Math.floor(at / perDay);
      const stop = Math.min(end, (day + 1) * perDay);
      const sums = stop - at < FEW_STEPS ? undefined : past.ofDay(runningSums, day);
      if (skipsHolidays && holiday[at]) at = stop;
      else if (sums) {
        const from = 2 * (at - day * perDay);
        const to = 2 * (stop - day * perDay);
        actual += decay * (sums[to]! - sums[from]!);
        expected += decay * (sums[to + 1]! - sums[from + 1]!);
        at = stop;
      }
      for (; at < stop; at++) {
        const value = past.at(at);
        const profile = Number.isNaN(value) ? value : profileAt(past, at);
        if (Number.isNaN(profile)) continue;
        actual += decay * value;
        expected += decay * profile;
      }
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
