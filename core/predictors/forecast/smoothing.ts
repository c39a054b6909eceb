import { NEAR_DAYS } from "./bands.ts";
import type { CalendarDay } from "./calendar.ts";
import { combined } from "./combination.ts";
import { startDayEffects } from "./day-effects.ts";
import { startHolidayWindows } from "./holiday-windows.ts";
import { levelAhead, startLevel } from "./level.ts";
import type { Smoothed } from "./smoothed.ts";
import { clamp, sumOf } from "./vectors.ts";
import { startYearly } from "./yearly.ts";

/** How fast the city's residual is learned, how much of it reaches the next day, and what is left a day later. */
const CITY = { rate: 0.3, carried: 0.3, damping: 0.8 };
/** Outliers are mostly upward, so clipping them runs low. This share of what was clipped is given back to all zones. */
const BIAS_CORRECTION = { share: 0.5, rate: 0.01 };
/** A level that lags a trend leaves residuals of one sign. How fast their mean is learned, and its share that is added. */
const TREND = { rate: 0.05, carried: 0.35, outlier: 1.5 };
/** By this many days ahead, the fastest smoother has no weight left. */
const FAR_DAYS = 28;
const WARM_UP_DAYS = 14;

export interface Smoothing {
  newest(): Smoothed;
  /** Takes the next day's values, by zone. A missing day is undefined, which is not the same as a day of zeros. */
  learn(values: Float64Array | undefined): void;
}

/** It is given one day at a time, so it knows only the past. Days are counted from the first that it is given. */
export function startSmoothing(zoneCount: number, calendarOn: (day: number) => CalendarDay): Smoothing {
  const states: Smoothed[] = [];
  const levels = Array.from({ length: zoneCount }, startLevel);
  const effects = startDayEffects(zoneCount);
  const windows = startHolidayWindows(calendarOn);
  const observed: (Float64Array | undefined)[] = [];
  const yearly = startYearly(states, observed, zoneCount);
  const byZone = (value: (zone: number) => number): Float32Array => {
    const values = new Float32Array(zoneCount);
    for (let zone = 0; zone < zoneCount; zone++) values[zone] = value(zone);
    return values;
  };
  let [cityResidual, clipped, trend, typicalResidual] = [0, 0, 0, 0.1];

  // Serving asks only the newest state for its days, so they are worked out on demand.
  function stateOn(day: number): Smoothed {
    const [factorsOn, inWindows, yearlyFactor] = [effects.now(), windows.now(), yearly.now(day)];
    const [residual, correction] = [cityResidual, 1 + BIAS_CORRECTION.share * clipped];
    const drift = 1 + TREND.carried * trend;
    const parts = new Float64Array(3 * zoneCount);
    for (let zone = 0; zone < zoneCount; zone++) {
      const { byRate, steady, fastOdds } = levels[zone]!;
      parts[3 * zone] = byRate[0]!;
      parts[3 * zone + 1] = steady;
      parts[3 * zone + 2] = fastOdds;
    }
    const levelOf = (zone: number, ahead: number): number =>
      levelAhead(parts[3 * zone]!, parts[3 * zone + 1]!, parts[3 * zone + 2]!, ahead);
    const workOut = (ahead: number): Float32Array => {
      const city = (1 + CITY.carried * residual * CITY.damping ** ahead) * correction;
      const usual = factorsOn(calendarOn(day + ahead));
      if (ahead >= NEAR_DAYS) return byZone((zone) => Math.fround(levelOf(zone, FAR_DAYS)) * usual[zone]! * city);
      const factors = inWindows(day + ahead, usual);
      return byZone((zone) => levelOf(zone, ahead) * factors[zone]! * city * drift * yearlyFactor(ahead, zone));
    };
    const near: Float32Array[] = [];
    let far: { ahead: number; values: Float32Array } | undefined;
    return {
      expected(ahead) {
        if (ahead < NEAR_DAYS) {
          near[ahead] ??= workOut(ahead);
          return near[ahead];
        }
        // Far days are many, so only the last one is kept.
        if (far?.ahead !== ahead) far = { ahead, values: workOut(ahead) };
        return far.values;
      },
      level: byZone((zone) => levelOf(zone, 2)),
      fastLevel: byZone((zone) => parts[3 * zone]!),
      slowLevel: byZone((zone) => levels[zone]!.byRate.at(-1)!),
      residualScale: byZone((zone) => levels[zone]!.residualScale()),
      cityResidual,
    };
  }

  function learnTrend(residual: number): void {
    const reach = TREND.outlier * typicalResidual;
    trend += TREND.rate * (clamp(residual, -reach, reach) - trend);
    typicalResidual += TREND.rate * (Math.abs(residual) - typicalResidual);
  }

  function update(day: number, values: Float64Array): void {
    const { level } = states[day]!;
    const usual = effects.now()(calendarOn(day));
    const factors = windows.now()(day, usual);
    if (day >= WARM_UP_DAYS) windows.learn(day, values, usual, level);
    let [expected, counted] = [0, 0];
    for (let zone = 0; zone < zoneCount; zone++) {
      expected += factors[zone]! * level[zone]!;
      counted += levels[zone]!.learn(values[zone]!, factors[zone]!);
    }
    if (expected >= 1 && counted >= 1) {
      const residual = clamp(sumOf(values) / expected - 1, -1, 1);
      cityResidual += CITY.rate * residual;
      clipped += BIAS_CORRECTION.rate * (clamp(sumOf(values) / counted - 1, -0.2, 0.2) - clipped);
      if (day >= WARM_UP_DAYS) learnTrend(residual);
    }
    yearly.learn(day, values, factors);
    effects.learn(calendarOn(day), values, level);
  }

  states.push(stateOn(0));
  return {
    newest: () => combined({ states, observed, calendarOn }, states.length - 1),
    learn(values) {
      cityResidual *= 1 - CITY.rate;
      observed.push(values);
      if (values) update(states.length - 1, values);
      else for (const each of levels) each.skip();
      states.push(stateOn(states.length));
    },
  };
}
