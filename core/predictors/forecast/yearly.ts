import { NEAR_DAYS } from "./bands.ts";

/** Yearly seasonality: repeats last year's residuals in a zone whose last weeks have followed last year's. */
export interface Yearly {
  factor(origin: number, ahead: number, zone: number): number;
  learn(day: number, values: Float64Array, factors: Float64Array): void;
}

// 52 weeks, so that weekdays match.
const YEAR_DAYS = 364;
const WARM_UP_DAYS = 14;
const STRENGTH = 0.5;
const DISCOUNT = 0.95;
// Added to both sides of a ratio, so that a few trips or a faint correlation say little.
const PRIOR = { trips: 5, slope: 10 };

/** `states` is the list that smoothing is filling. */
export function startYearly(
  states: { expected(ahead: number): Float32Array; slowLevel: Float32Array }[],
  zoneCount: number,
): Yearly {
  // By day, with none for a missing one.
  const series: (Float64Array | undefined)[] = [];
  const residuals: (Float64Array | undefined)[] = [];
  // The discounted sums that regress this year's residuals on last year's.
  const [covariance, variance] = [new Float64Array(zoneCount), new Float64Array(zoneCount)];
  return {
    factor(origin, ahead, zone) {
      const then = origin - YEAR_DAYS;
      if (then < WARM_UP_DAYS || covariance[zone]! <= 0) return 1;
      let [actual, expected] = [PRIOR.trips, PRIOR.trips];
      for (let near = Math.max(0, ahead - 1); near < Math.min(NEAR_DAYS, ahead + 2); near++) {
        const values = series[then + near];
        if (!values) continue;
        actual += values[zone]!;
        expected += states[then]!.expected(near)[zone]!;
      }
      const slope = Math.min(1, covariance[zone]! / (variance[zone]! + PRIOR.slope));
      return 1 + STRENGTH * slope * (Math.min(3, actual / expected) - 1);
    },
    learn(day, values, factors) {
      series[day] = values;
      if (day < WARM_UP_DAYS) return;
      const now = values.map((value, zone) => {
        const expected = states[day]!.slowLevel[zone]! * factors[zone]!;
        return (value - expected) / Math.sqrt(1 + expected + (0.2 * expected) ** 2);
      });
      residuals[day] = now;
      for (let zone = 0; zone < zoneCount; zone++) {
        const then = residuals[day - YEAR_DAYS]?.[zone] ?? 0;
        covariance[zone] = covariance[zone]! * DISCOUNT + then * now[zone]!;
        variance[zone] = variance[zone]! * DISCOUNT + then * then;
      }
    },
  };
}
