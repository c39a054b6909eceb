import { type Feature, overProfile, pace, ratio } from "../../series/features.ts";
import { expectedAt, levelOf, likeDays, PROFILE_WEEKS, pastWeeks, profileAt } from "../../series/seasonal.ts";
import { stepsIn } from "../../series/timeline.ts";
import type { SeriesView } from "../../series/view.ts";
import { HOUR, hourOf } from "../../time/clock.ts";
import { recentDays, smoothedDays } from "./recent-days.ts";

/** Further ahead, a model would learn only what followed a few odd days. */
const CITY_TELLS_HOURS = 4;

/** A week ahead, the same time of last week can still lie after the origin. */
const weeksBefore = (past: SeriesView, at: number, weeks: number): number => {
  const then = at - weeks * past.timeline.perWeek;
  return then > past.origin ? Number.NaN : past.at(then);
};

const sorted = new Float64Array(PROFILE_WEEKS);

/** Of the same time in the past weeks, holidays left out. */
function medianAndDeviation(past: SeriesView, at: number): { median: number; deviation: number } {
  const { holiday, perWeek } = past.timeline;
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let week = 1; week <= PROFILE_WEEKS; week++) {
    const value = weeksBefore(past, at, week);
    if (Number.isNaN(value) || holiday[at - week * perWeek]) continue;
    let place = count++;
    for (; place > 0 && sorted[place - 1]! > value; place--) sorted[place] = sorted[place - 1]!;
    sorted[place] = value;
    sum += value;
    squares += value * value;
  }
  if (count === 0) return { median: Number.NaN, deviation: 0 };
  const median = (sorted[(count - 1) >> 1]! + sorted[count >> 1]!) / 2;
  return { median, deviation: Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2)) };
}

const seasonalLags: Feature = {
  names: [
    "past_weeks",
    "past_weeks_median",
    "like_days",
    "holiday_like_days",
    "last_week",
    "two_weeks_ago",
    "around_last_week",
    "yesterday",
    "around_yesterday",
    "past_days",
    "around_past_days",
  ],
  values(past, at) {
    const { holiday, perDay, perWeek } = past.timeline;
    const [expected, hour] = [expectedAt(past, at), stepsIn(past.timeline, HOUR)];
    const alike = ratio(likeDays(past, at), expected);
    const around = Math.floor(perDay / 8);
    const threeHours = stepsIn(past.timeline, 3 * HOUR);
    return [
      ratio(pastWeeks(past, at).mean, expected),
      ratio(medianAndDeviation(past, at).median, expected),
      alike,
      holiday[at] ? alike : 1,
      ratio(weeksBefore(past, at, 1), expected),
      ratio(weeksBefore(past, at, 2), expected),
      overProfile(past, at - perWeek + around, 2 * around + 1),
      overProfile(past, at - perDay, hour),
      overProfile(past, at - perDay, threeHours),
      overProfile(past, at - perDay, hour, 7),
      overProfile(past, at - perDay, threeHours, 7),
    ];
  },
};

const lastHours: Feature = {
  names: ["last_hour", "last_hour_damped", "hour_before_last"],
  values(past) {
    const hour = stepsIn(past.timeline, HOUR);
    return [
      overProfile(past, past.origin, hour),
      overProfile(past, past.origin, hour, 1, 30),
      overProfile(past, past.origin - hour, hour),
    ];
  },
};

/** A shower, or a night's event, shows in the whole city before it does in a quiet zone's few trips. */
const city: Feature = {
  names: ["city_last_hour", "city_last_3_hours"],
  values(past, at) {
    const hour = stepsIn(past.timeline, HOUR);
    if (at - past.origin > CITY_TELLS_HOURS * hour) return [1, 1];
    const total = past.panel.total(past.measure);
    return [overProfile(total, past.origin, hour, 1, 15), overProfile(total, past.origin, 3 * hour, 1, 15)];
  },
};

const context: Feature = {
  names: [
    "holiday",
    "seasonal_profile",
    "zone_level",
    "hour",
    "hours_ahead",
    "past_weeks_scatter",
    "past_weeks_step_before",
    "past_weeks_step_after",
    "last_step_pickups",
    "last_step_profile",
  ],
  values(past, at) {
    const { holiday, time, step } = past.timeline;
    const expected = expectedAt(past, at);
    return [
      holiday[at]!,
      expected,
      levelOf(past) || 0,
      hourOf(time[at]!),
      ((at - past.origin) * step) / HOUR,
      medianAndDeviation(past, at).deviation / (expected + 1),
      ratio(pastWeeks(past, at - 1).mean, expected),
      ratio(pastWeeks(past, at + 1).mean, expected),
      ratio(past.at(past.origin), expected, 2),
      ratio(profileAt(past, past.origin), expected, 2),
    ];
  },
};

/** Ratios to the seasonal profile, near 1 on an ordinary day in any zone: all that a straight line can use. */
export const RATIOS = [
  seasonalLags,
  lastHours,
  recentDays,
  smoothedDays,
  city,
  pace(...[3, 8, 24, 72, 168].map((hours) => hours * HOUR)),
];

export const FEATURES = [...RATIOS, context];
