// Forecast combination: the smoothed forecast, with what the same days of earlier weeks and years say.
import { NEAR_DAYS } from "./bands.ts";
import type { CalendarDay } from "./calendar.ts";
import { windowOf } from "./holiday-windows.ts";
import type { Smoothed } from "./smoothed.ts";
import { clamp } from "./vectors.ts";
import { YEAR_DAYS } from "./yearly.ts";

/** By day: smoothing's state on its eve, and its values unless it is missing. */
interface Past {
  states: Smoothed[];
  observed: (Float64Array | undefined)[];
  calendarOn(day: number): CalendarDay;
}

const WEEKS = {
  count: 5,
  weight: 0.3,
  /** A past day is brought to today's level by this power of their ratio. Under 1, the forecast reverts to the mean. */
  rescaling: 0.75,
  /** In trips a day: a zone at this level gets half of the weight, since a few small counts are mostly noise. */
  halfLevel: 10,
  /** Days whose level was further than this factor from today's say nothing, and the mean is held as near. */
  mostRatio: 1.6,
};

const YEARS = {
  count: 3,
  /** After `n` years, `n / (n + this)` of their mean residual is repeated. */
  prior: 2,
  /** As a share. A larger residual was that year's weather, or a holiday on another weekday. */
  mostResidual: 0.1,
  /** In trips. Added to both sides of the ratio. */
  padding: 100,
  warmUpDays: 28,
};

/** Moves a day's forecast towards the trimmed mean of the last same weekdays, which one wet day does not move. */
function withPastWeeks({ states, observed, calendarOn }: Past, origin: number, ahead: number): Float32Array {
  const [smoothed, { level }] = [states[origin]!.expected(ahead), states[origin]!];
  if (calendarOn(origin + ahead).kind !== "ordinary") return smoothed;
  const days = Array.from({ length: WEEKS.count }, (_, week) => origin + ahead - 7 * (week + 1)).filter(
    (day) => day >= 7 && observed[day] && calendarOn(day).kind === "ordinary",
  );
  const [levels, values] = [days.map((day) => states[day + 1]!.level), days.map((day) => observed[day]!)];
  const moved = smoothed.slice();
  for (let zone = 0; zone < moved.length; zone++) {
    const now = level[zone]!;
    if (now < 1) continue;
    let [count, sum, least, most] = [0, 0, Infinity, -Infinity];
    for (let week = 0; week < days.length; week++) {
      const growth = now / levels[week]![zone]!;
      if (!(growth < WEEKS.mostRatio && growth > 1 / WEEKS.mostRatio)) continue;
      const value = values[week]![zone]! * growth ** WEEKS.rescaling;
      count++;
      sum += value;
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    if (count < 2) continue;
    const trimmedMean = count > 2 ? (sum - least - most) / (count - 2) : sum / count;
    const expected = smoothed[zone]!;
    const other = clamp(trimmedMean, expected / WEEKS.mostRatio, expected * WEEKS.mostRatio);
    moved[zone] = expected + ((WEEKS.weight * now) / (now + WEEKS.halfLevel)) * (other - expected);
  }
  return moved;
}

/** Repeats part of what smoothing missed, from the same origin of earlier years, on that day and the two beside it. */
function withPastYears(
  { states, observed }: Past,
  origin: number,
  ahead: number,
  forecast: Float32Array,
): Float32Array {
  const origins = Array.from({ length: YEARS.count }, (_, year) => origin - (year + 1) * YEAR_DAYS).filter(
    (then) => then >= YEARS.warmUpDays && observed[then + ahead],
  );
  if (origins.length === 0) return forecast;
  const sums = new Float64Array(forecast.length);
  for (const then of origins) {
    for (const near of [Math.max(0, ahead - 1), ahead, ahead, Math.min(NEAR_DAYS - 1, ahead + 1)]) {
      const [values, expected] = [observed[then + near], states[then]!.expected(near)];
      for (let zone = 0; values && zone < sums.length; zone++) {
        const ratio = (values[zone]! + YEARS.padding) / (expected[zone]! + YEARS.padding);
        sums[zone]! += clamp(ratio - 1, -YEARS.mostResidual, YEARS.mostResidual) / 4;
      }
    }
  }
  return forecast.map((value, zone) => value * (1 + sums[zone]! / (origins.length + YEARS.prior)));
}

/** The state on the eve of `origin`, with its first week combined. It reads no day from `origin` on. */
export function combined(past: Past, origin: number): Smoothed {
  const [smoothed, near]: [Smoothed, Float32Array[]] = [past.states[origin]!, []];
  return {
    ...smoothed,
    expected(ahead) {
      if (ahead >= NEAR_DAYS) return smoothed.expected(ahead);
      // The days around a holiday are like no recent week, and have learned from earlier years already.
      near[ahead] ??= windowOf(past.calendarOn, origin + ahead)
        ? smoothed.expected(ahead)
        : withPastYears(past, origin, ahead, withPastWeeks(past, origin, ahead));
      return near[ahead];
    },
  };
}
