import type { CalendarDay } from "./calendar.ts";
import { clamp, sumOf } from "./vectors.ts";

/** Holiday windows: how the days around each holiday differed, in earlier years, from what the day effects said. */
export interface HolidayWindows {
  /** Multiplies what has been learned so far into a day's factors, by zone. Later days do not change it. */
  now(): (day: number, factors: Float64Array) => Float64Array;
  /** `dayEffects` are without these factors. */
  learn(day: number, values: Float64Array, dayEffects: Float64Array, levels: Float32Array): void;
}

const WINDOW = {
  /** Days on each side of the holiday. */
  reach: 2,
  /** The trips that it takes for a zone's own record to count as much as the city's. */
  zonePrior: 200,
  /** After `n` years, `n / (n + this)` of the difference is applied, in logarithms. */
  yearPrior: 1,
};

type Tally = Record<"actual" | "expected" | "factors", Float64Array> & { years: number };

/** Names the nearest holiday, and the day's place beside it. Undefined for a day in no window. */
export function windowOf(calendarOn: (day: number) => CalendarDay, day: number): string | undefined {
  for (let distance = 0; distance <= WINDOW.reach; distance++) {
    for (const offset of [distance, -distance]) {
      const { holiday, halfMonth } = calendarOn(day - offset);
      if (holiday) return `${halfMonth} ${offset}`;
    }
  }
  return undefined;
}

export function startHolidayWindows(calendarOn: (day: number) => CalendarDay): HolidayWindows {
  let tallies = new Map<string | undefined, Tally>();
  return {
    now() {
      const learned = tallies;
      return (day, factors) => {
        const own = learned.size > 0 && learned.get(windowOf(calendarOn, day))?.factors;
        return own ? factors.map((factor, zone) => factor * own[zone]!) : factors;
      };
    },
    learn(day, values, dayEffects, levels) {
      const key = windowOf(calendarOn, day);
      if (!key) return;
      const given = dayEffects.map((factor, zone) => factor * levels[zone]!);
      if (!(sumOf(given) >= 1)) return;
      const past = tallies.get(key);
      const actual = values.map((value, zone) => value + (past?.actual[zone] ?? 0));
      const expected = given.map((value, zone) => value + (past?.expected[zone] ?? 0));
      const [city, years] = [sumOf(actual) / sumOf(expected), (past?.years ?? 0) + 1];
      const factors = actual.map((sum, zone) => {
        const ratio = (sum + WINDOW.zonePrior * city) / (expected[zone]! + WINDOW.zonePrior);
        return clamp(ratio, 0.3, 2) ** (years / (years + WINDOW.yearPrior));
      });
      tallies = new Map(tallies).set(key, { actual, expected, factors, years });
    },
  };
}
