import type { History } from "../../panel/history.ts";
import { holidaysOf } from "../../time/holidays.ts";
import { type CalendarDay, calendarDay } from "./calendar.ts";
import { concentrateRevenue, concentrateTrips } from "./concentrate.ts";
import { HORIZON_DAYS, type Measure, type Series, type Target, timeOf, type ZoneDays, zoneDays } from "./days.ts";
import { type Outlook, smooth } from "./smoothing.ts";
import { sumOf } from "./vectors.ts";
import { slugOf } from "./zones.ts";

/** A data set's days, as they looked on the eve of each. An origin is the first day that a forecast predicts. */
export interface Past {
  days: ZoneDays;
  /** By day, to a week past the newest. */
  calendar: CalendarDay[];
  /** By origin. */
  outlooks: Record<Target, Outlook[]>;
  /** What one of an outlook's units is in the target's own: a trip, or the city's recent revenue per trip. */
  unit(target: Target, origin: number): number;
  /** The daily mean over the known days among the `span` before the origin; NaN if none is known. */
  mean(measure: Measure, zone: number, origin: number, span: number): number;
  knownDays(target: Target, origin: number): number;
  /** By zone: the forecast before any model has corrected it. */
  smoothed(target: Target, origin: number, ahead: number): Float64Array;
}

const PRICE_KEPT_DAILY = 0.9;

/** By origin. Revenue is smoothed in these units, so a change of fares is learned from all zones at once. */
function pricesOf({ trips, revenue }: ZoneDays): number[] {
  const prices = [1];
  let [money, rides] = [0, 0];
  for (let day = 0; day < trips.length; day++) {
    if (revenue[day]) {
      money = money * PRICE_KEPT_DAILY + sumOf(revenue[day]!);
      rides = rides * PRICE_KEPT_DAILY + sumOf(trips[day]!);
    }
    prices.push(money > 0 && rides > 0 ? money / rides : prices[day]!);
  }
  return prices;
}

/** By origin: the sums, and the number, of the known days before it. */
function runningSums(series: Series, zoneCount: number): { sums: Float64Array; known: number }[] {
  const running = [{ sums: new Float64Array(zoneCount), known: 0 }];
  for (const values of series) {
    const last = running.at(-1)!;
    running.push(values ? { sums: last.sums.map((sum, zone) => sum + values[zone]!), known: last.known + 1 } : last);
  }
  return running;
}

function pastFrom(days: ZoneDays, calendar: CalendarDay[], concentrate: boolean): Past {
  const zoneCount = days.zones.length;
  const prices = pricesOf(days);
  const inTrips = Array.from(days.revenue, (values, day) => values?.map((value) => value / prices[day + 1]!));
  const outlooks = { trips: smooth(days.trips, calendar, zoneCount), revenue: smooth(inTrips, calendar, zoneCount) };
  const boroughs = [...Map.groupBy(days.zones.keys(), (zone) => slugOf(days.zones[zone]!.borough ?? "")).values()];
  const running: Partial<Record<Measure, ReturnType<typeof runningSums>>> = {};
  const runningOf = (measure: Measure): ReturnType<typeof runningSums> => {
    running[measure] ??= runningSums(days[measure], zoneCount);
    return running[measure];
  };
  const unit = (target: Target, origin: number): number => (target === "revenue" ? prices[origin]! : 1);

  return {
    days,
    calendar,
    outlooks,
    unit,
    mean(measure, zone, origin, span) {
      const [then, now] = [runningOf(measure)[Math.max(0, origin - span)]!, runningOf(measure)[origin]!];
      return (now.sums[zone]! - then.sums[zone]!) / (now.known - then.known);
    },
    knownDays: (target, origin) => runningOf(target)[origin]!.known,
    smoothed(target, origin, ahead) {
      const smoothed = new Float64Array(zoneCount);
      for (const zones of boroughs) {
        const expected = (of: Target): Float64Array =>
          Float64Array.from(zones, (zone) => outlooks[of][origin]!.expected[ahead]![zone]! * unit(of, origin));
        let values = concentrate ? concentrateTrips(expected("trips")) : expected(target);
        if (concentrate && target === "revenue") values = concentrateRevenue(expected("revenue"), values);
        for (const [at, zone] of zones.entries()) smoothed[zone] = values[at]!;
      }
      return smoothed;
    },
  };
}

export function pastOf(history: History, since: number): Promise<Past> {
  return history.cached(`forecast past ${since}`, async () => {
    const days = await zoneDays(history, since);
    const isHoliday = await holidaysOf(history.settings.holidays);
    const length = days.trips.length + HORIZON_DAYS;
    const calendar = Array.from({ length }, (_, day) => calendarDay(timeOf(days, day), isHoliday));
    return pastFrom(days, calendar, history.settings.forecast.concentrate);
  });
}
