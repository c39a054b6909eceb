import { NEAR_DAYS } from "./bands.ts";
import type { Smoothed } from "./smoothed.ts";

/** Yearly seasonality: repeats last year's residuals in a zone whose last weeks have followed last year's. */
export interface Yearly {
  /** From what has been learned before `origin`. Later days do not change it. */
  now(origin: number): (ahead: number, zone: number) => number;
  learn(day: number, values: Float64Array, factors: Float64Array): void;
}

// 52 weeks, so that weekdays match.
export const YEAR_DAYS = 364;
const WARM_UP_DAYS = 14;
const STRENGTH = 0.5;
const DISCOUNT = 0.95;
// Added to both sides of a ratio, so that a few trips or a faint correlation say little.
const PRIOR = { trips: 5, slope: 10 };

/** `states` and `series` are the lists by day that smoothing is filling. A missing day has no values. */
export function startYearly(states: Smoothed[], series: (Float64Array | undefined)[], zoneCount: number): Yearly {
  const residuals: (Float64Array | undefined)[] = [];
  // The discounted sums that regress this year's residuals on last year's.
  const [covariance, variance] = [new Float64Array(zoneCount), new Float64Array(zoneCount)];
  return {
    now(origin) {
      const then = origin - YEAR_DAYS;
      if (then < WARM_UP_DAYS) return () => 1;
      const slopes = covariance.map((own, zone) => Math.min(1, own / (variance[zone]! + PRIOR.slope)));
      return (ahead, zone) => {
        if (slopes[zone]! <= 0) return 1;
        let [actual, expected] = [PRIOR.trips, PRIOR.trips];
        for (let near = Math.max(0, ahead - 1); near < Math.min(NEAR_DAYS, ahead + 2); near++) {
          const values = series[then + near];
          if (!values) continue;
          actual += values[zone]!;
          expected += states[then]!.expected(near)[zone]!;
        }
        return 1 + STRENGTH * slopes[zone]! * (Math.min(3, actual / expected) - 1);
      };
    },
    learn(day, values, factors) {
      if (day < WARM_UP_DAYS) return;
      const [now, { slowLevel }, lastYear] = [new Float64Array(zoneCount), states[day]!, residuals[day - YEAR_DAYS]];
      residuals[day] = now;
      for (let zone = 0; zone < zoneCount; zone++) {
        const expected = slowLevel[zone]! * factors[zone]!;
        now[zone] = (values[zone]! - expected) / Math.sqrt(1 + expected + (0.2 * expected) ** 2);
        const then = lastYear?.[zone] ?? 0;
        covariance[zone] = covariance[zone]! * DISCOUNT + then * now[zone]!;
        variance[zone] = variance[zone]! * DISCOUNT + then * then;
      }
    },
  };
}
