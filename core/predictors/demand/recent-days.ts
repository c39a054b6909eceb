// What the last few days say of a busy step, by estimates that a wet day or two does not move.
import { type Feature, ratio } from "../../series/features.ts";
import { medianOf } from "../../series/median.ts";
import { expectedAt, profileAt } from "../../series/seasonal.ts";
import type { SeriesView } from "../../series/view.ts";

const RECENT_DAYS = { most: 7, within: 21 };
const PADDING = 5;
/** Under this many pickups in a step, a few days or hours are only noise. */
export const LEAST_TELLING = 10;

/** Medians over the last days that are like the predicted one. */
export const recentDays: Feature = {
  names: ["recent_days_median", "last_step_carried"],
  values(past, at) {
    const [{ perDay, leisure }, expected] = [past.timeline, expectedAt(past, at)];
    if (!(expected >= LEAST_TELLING)) return [1, 1];
    const [values, growths]: [number[], number[]] = [[], []];
    const first = Math.ceil((at - past.origin) / perDay);
    for (let day = first; day <= RECENT_DAYS.within && values.length < RECENT_DAYS.most; day++) {
      const [then, from] = [at - day * perDay, past.origin - day * perDay];
      if (from < 0) break;
      if (leisure[then] !== leisure[at] || Number.isNaN(past.at(then))) continue;
      values.push(past.at(then));
      growths.push(ratio(past.at(then), past.at(from), PADDING));
    }
    // The newest step, grown as it did on those days.
    const carried = (past.at(past.origin) + PADDING) * medianOf(growths) - PADDING;
    return [ratio(medianOf(values), expected), ratio(carried, expected, PADDING)];
  },
};

const SMOOTHED = {
  days: 8,
  /** What is left of a day's weight a day later, for a fast and a slow estimate. */
  discounts: [0.5, 0.85],
  /** The weight of a working day for a day off, and the reverse. */
  unlike: 0.25,
  /** In logarithms: a day this far from the median has a quarter of its weight. */
  outlier: 0.4,
  /** The weight of the profile itself. */
  prior: 0.05,
};

/** In logarithms, over the profile. NaN where either is unknown. */
const residualAt = (past: SeriesView, at: number): number =>
  at < 0 ? Number.NaN : Math.log((past.at(at) + PADDING) / (profileAt(past, at) + PADDING));

function robustWeights(residuals: number[]): number[] {
  const centre = medianOf(residuals);
  return residuals.map((residual) => 1 / (1 + ((residual - centre) / SMOOTHED.outlier) ** 2) ** 2);
}

function discountedMean(values: number[], weights: number[], discount: number): number {
  let sum = 0;
  let total = SMOOTHED.prior;
  for (let day = 0, left = 1; day < values.length; day++, left *= discount) {
    if (Number.isNaN(values[day])) continue;
    sum += left * weights[day]! * values[day]!;
    total += left * weights[day]!;
  }
  return sum / total;
}

/**
 * Robust exponential smoothing of the residuals at this time of day, and of their change since the origin's time of day.
 * They follow a daily shape that is changing, as with the seasons, weeks before the profile does.
 */
export const smoothedDays: Feature = {
  names: ["same_time_fast", "same_time_slow", "carried_fast", "carried_slow"],
  values(past, at) {
    if (!(expectedAt(past, at) >= LEAST_TELLING)) return [1, 1, 1, 1];
    const [{ perDay, leisure }, { origin }] = [past.timeline, past];
    const [residuals, atOrigins, likeness]: [number[], number[], number[]] = [[], [], []];
    for (let day = Math.ceil((at - origin) / perDay); residuals.length < SMOOTHED.days; day++) {
      residuals.push(residualAt(past, at - day * perDay));
      atOrigins.push(residualAt(past, origin - day * perDay));
      likeness.push(leisure[at - day * perDay] === leisure[at] ? 1 : SMOOTHED.unlike);
    }
    const weights = robustWeights(residuals).map((weight, day) => weight * likeness[day]!);
    const ofChanges = robustWeights(atOrigins).map((weight, day) => weight * weights[day]!);
    const changes = residuals.map((residual, day) => residual - atOrigins[day]!);
    const newest = residualAt(past, origin) || 0;
    return [
      ...SMOOTHED.discounts.map((discount) => Math.exp(discountedMean(residuals, weights, discount))),
      ...SMOOTHED.discounts.map((discount) => Math.exp(newest + discountedMean(changes, ofChanges, discount))),
    ];
  },
};
