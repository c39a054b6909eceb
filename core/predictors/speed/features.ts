import type { Example } from "../../learning/examples.ts";
import { hourOf, MINUTE } from "../../time/clock.ts";
import { type CovariateValues, covariateFeatures } from "./covariates.ts";
import { excessOver, meanOf, medianOf, roughnessOf, sortedOf } from "./rolling.ts";
import { type Calendar, LIKE, OWN, phaseOf, profileAt, weeksOf } from "./seasonal-profile.ts";
import type { Sensor, SpeedStatistics } from "./statistics.ts";
import { type Moment, STEPS_BACK } from "./track.ts";

/** In the order in which `examplesAt` writes them. A `_gap` is that speed less the one that the prediction starts from. */
export const FEATURES = [
  ...["hour", "hour_sin", "hour_cos", "weekday", "weekend", "rush_hour"],
  ...["speed", "efficiency", "age_minutes", "volume", "occupancy"],
  ...Array.from({ length: STEPS_BACK }, (_, at) => `lag_${at + 1}_gap`),
  ...["mean_15_gap", "mean_30_gap", "mean_60_gap", "fading_gap"],
  ...["median_15_gap", "median_30_gap", "median_60_gap", "least_60_gap", "most_60_gap"],
  ...["mean_60", "deviation_60", "roughness_60"],
  ...["free_flow", "latitude", "longitude", "miles_from_centre", "highway", "sensor_code", "weeks_known"],
  ...["over_profile", "over_profile_15", "over_profile_60", "over_weekday", "over_weekday_60"],
  ...["over_like_days", "over_like_days_60", "over_like_p10", "over_like_p90"],
  ...["seasonal_profile", "profile_gap", "profile_p25_gap", "profile_p75_gap", "profile_change"],
  ...["carried_15_gap", "carried_60_gap", "halfway_gap"],
  ...["weekday_p20_gap", "weekday_median_gap", "weekday_p80_gap", "weekday_mean_gap", "weekday_change"],
  ...["like_median_gap", "like_p10_gap", "like_p90_gap", "like_mean_gap", "like_range", "like_change", "like_slope"],
] as const;

export const featuresFor = ({ covariates }: SpeedStatistics): readonly string[] =>
  covariates ? [...FEATURES, ...covariateFeatures(covariates)] : FEATURES;

export const SLOW_MPH = 40;
const STALE_MINUTES = 30;
const AN_HOUR = STEPS_BACK + 1;
const HALVED_IN_TEN_MINUTES = Math.SQRT1_2;

/** Examples whose errors lean the same way: a jam can only clear, and free flow can only break down. */
function stratumOf(speedMph: number, efficiency: number, blind: boolean): number {
  if (blind) return 0;
  if (speedMph < SLOW_MPH) return efficiency < 0.4 ? 1 : 2;
  return efficiency < 0.85 ? 3 : 4;
}

/**
 * The one definition of the features, for training, backtests and the stream. It returns a function from a horizon to
 * its example, since most of the work serves them all. The examples share one array of features.
 */
export function examplesAt(
  { reading, track, origin }: Moment,
  sensor: Sensor,
  calendar: Calendar,
  covariates?: CovariateValues,
): (horizonMinutes: number) => Example {
  const { profile, freeFlowMph } = sensor;
  const speed = reading.speedMph;
  const local = calendar.clock.toLocal(origin);
  const hour = hourOf(local);
  const now = phaseOf(calendar, local);
  const then = origin === reading.timestamp ? now : phaseOf(calendar, calendar.clock.toLocal(reading.timestamp));
  const age = (origin - reading.timestamp) / MINUTE;
  const profileNow = profileAt(profile, OWN.blend, now);
  // After a long silence the last reading says less than the time of day does.
  const start = age > STALE_MINUTES && !Number.isNaN(profileNow) ? profileNow : speed;
  const lastHour = sortedOf(track, AN_HOUR);
  const mean = meanOf(track, AN_HOUR);
  const variance = lastHour.reduce((sum, each) => sum + (each - mean) ** 2, 0) / (lastHour.length - 1);
  const median30 = medianOf(sortedOf(track, 6));
  const overProfile = excessOver(track, profile, OWN.blend, then);
  const overLike = excessOver(track, profile, LIKE.median, then);
  const [over15, overMedian] = [meanOf(overProfile, 3), medianOf(sortedOf(overProfile, AN_HOUR))];
  const stratum = stratumOf(speed, speed / freeFlowMph, age > STALE_MINUTES || Number.isNaN(profileNow));

  const features = [
    hour,
    Math.sin((hour / 12) * Math.PI),
    Math.cos((hour / 12) * Math.PI),
    now.weekday,
    Number(now.weekday >= 5),
    Number((hour >= 7 && hour < 9) || (hour >= 16 && hour < 19)),
    speed,
    speed / freeFlowMph,
    age,
    reading.volume ?? Number.NaN,
    reading.occupancy ?? Number.NaN,
    ...track.slice(1).map((earlier) => earlier - start),
    meanOf(track, 3) - start,
    meanOf(track, 6) - start,
    mean - start,
    meanOf(track, AN_HOUR, HALVED_IN_TEN_MINUTES) - start,
    medianOf(sortedOf(track, 3)) - start,
    median30 - start,
    medianOf(lastHour) - start,
    lastHour[0]! - start,
    lastHour.at(-1)! - start,
    mean,
    Math.sqrt(variance),
    roughnessOf(track),
    freeFlowMph,
    sensor.latitude,
    sensor.longitude,
    sensor.milesFromCentre,
    sensor.highway,
    sensor.code,
    weeksOf(profile),
    overProfile[0]!,
    over15,
    meanOf(overProfile, AN_HOUR),
    speed - profileAt(profile, OWN.median, then),
    meanOf(excessOver(track, profile, OWN.mean, then), AN_HOUR),
    overLike[0]!,
    meanOf(overLike, AN_HOUR),
    speed - profileAt(profile, LIKE.p10, then),
    speed - profileAt(profile, LIKE.p90, then),
  ];
  const shared = features.length;

  return (horizon) => {
    const time = origin + horizon * MINUTE;
    const target = phaseOf(calendar, calendar.clock.toLocal(time));
    const expected = profileAt(profile, OWN.blend, target);
    const weekdayMean = profileAt(profile, OWN.mean, target);
    const likeMean = profileAt(profile, LIKE.mean, target);
    const [low, high] = [profileAt(profile, LIKE.p10, target), profileAt(profile, LIKE.p90, target)];
    let at = shared;
    features[at++] = expected;
    features[at++] = expected - start;
    features[at++] = profileAt(profile, OWN.blendP25, target) - start;
    features[at++] = profileAt(profile, OWN.blendP75, target) - start;
    features[at++] = expected - profileNow;
    features[at++] = expected + over15 - start;
    features[at++] = expected + overMedian - start;
    features[at++] = (expected + median30) / 2 - start;
    features[at++] = profileAt(profile, OWN.p20, target) - start;
    features[at++] = profileAt(profile, OWN.median, target) - start;
    features[at++] = profileAt(profile, OWN.p80, target) - start;
    features[at++] = weekdayMean - start;
    features[at++] = weekdayMean - profileAt(profile, OWN.mean, now);
    features[at++] = profileAt(profile, LIKE.median, target) - start;
    features[at++] = low - start;
    features[at++] = high - start;
    features[at++] = likeMean - start;
    features[at++] = high - low;
    features[at++] = likeMean - profileAt(profile, LIKE.mean, now);
    features[at++] = profileAt(profile, LIKE.mean, target, 1) - profileAt(profile, LIKE.mean, target, -1);
    if (covariates) for (const value of covariates(reading.sensorId, origin, horizon)) features[at++] = value;
    return {
      features,
      place: reading.sensorId,
      time,
      horizon,
      actual: Number.NaN,
      baseline: speed,
      offset: start,
      stratum,
    };
  };
}
