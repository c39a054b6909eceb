import { expect, it } from "vitest";
import { currentName } from "../../../core/learning/feature-definitions.ts";
import { DEMAND } from "../../../core/predictors/demand/index.ts";
import { FORECAST } from "../../../core/predictors/forecast/index.ts";
import { featureNames } from "../../../core/series/examples.ts";

// As bundles of format 1 list them. A model with a name that is not found would be refused.
const STORED = {
  forecast: `horizon_days weekday weekend holiday day_kind month trips_mean_30 revenue_mean_30 rush_hour_share
    mean_distance_miles mean_speed_mph same_day_last_week_ratio revenue_mean_7_ratio trips_mean_7_ratio yesterday_ratio
    expected_ratio fast_level_ratio slow_level_ratio city_surprise unrest usual_error`,
  demand: `past_weeks past_weeks_median like_days holiday_like_days last_week two_weeks_ago around_last_week yesterday
    around_yesterday past_days around_past_days last_hour last_hour_damped hour_before_last pace_3h pace_8h pace_24h
    pace_72h pace_168h holiday usual zone_level hour hours_ahead past_weeks_scatter usual_hour_before usual_hour_after
    last_hour_pickups last_hour_usual`,
};

const ADDED_SINCE = [
  ...["recent_days_median", "last_step_carried", "city_last_hour", "city_last_3_hours"],
  ...["same_time_fast", "same_time_slow", "carried_fast", "carried_slow"],
];

it.each([FORECAST, DEMAND])("finds each feature that a released $name model was fitted on", (declared) => {
  const names = featureNames(declared);
  const found = STORED[declared.name].split(/\s+/).map((stored) => currentName(stored, names));
  expect(found).toEqual(names.filter((name) => !ADDED_SINCE.includes(name)));
});
