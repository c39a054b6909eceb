import type { PanelView } from "../../series/view.ts";
import { DAY } from "../../time/clock.ts";
import { allocateRevenue, allocateTrips } from "./allocation.ts";
import { type CalendarDay, calendarDay } from "./calendar.ts";
import type { Target } from "./measures.ts";
import type { Smoothed } from "./smoothed.ts";
import { type Smoothing, startSmoothing } from "./smoothing.ts";
import { sumOf } from "./vectors.ts";
import { slugOf } from "./zones.ts";

/** What smoothing makes of all zones at one origin. `ahead` is 0 for the first day after it. */
export interface State extends Record<Target, Smoothed> {
  calendarOn(day: number): CalendarDay;
  /** What one of the smoothed units is in the target's own: a trip, or the city's recent revenue per trip. */
  unit(target: Target): number;
  /** By zone: the forecast before any model has corrected it. */
  forecast(target: Target, ahead: number): Float64Array;
}

const PRICE_DISCOUNT = 0.9;

function forecastOf(
  state: State,
  boroughs: number[][],
  allocates: boolean,
  target: Target,
  ahead: number,
): Float64Array {
  const forecast = new Float64Array(state.trips.level.length);
  for (const zones of boroughs) {
    const expected = (of: Target): Float64Array => {
      const [smoothed, unit] = [state[of].expected(ahead), state.unit(of)];
      return new Float64Array(zones.map((zone) => smoothed[zone]! * unit));
    };
    let values = allocates ? allocateTrips(expected("trips")) : expected(target);
    if (allocates && target === "revenue") values = allocateRevenue(expected("revenue"), values);
    for (const [at, zone] of zones.entries()) forecast[zone] = values[at]!;
  }
  return forecast;
}

export function smoothing({ timeline, series, settings, method }: PanelView): (panel: PanelView) => State {
  // Versions of the first method were calibrated on allocated points, unless the setting said otherwise.
  const allocates = settings.forecast.concentrate ?? method === 1;
  const calendar: CalendarDay[] = [];
  const calendarOn = (day: number): CalendarDay => {
    calendar[day] ??= calendarDay(timeline.time[0]! + day * DAY, timeline.isHoliday);
    return calendar[day];
  };
  const start = (): Smoothing => startSmoothing(series.length, calendarOn, method);
  const [trips, revenue] = [start(), start()];
  const boroughs = [...Map.groupBy(series.keys(), (zone) => slugOf(series[zone]!.borough ?? "")).values()];
  let [money, rides, newestPrice] = [0, 0, 1];

  return (panel) => {
    if (panel.origin >= 0) {
      const [counts, takings] = [panel.across("trips", panel.origin), panel.across("revenue", panel.origin)];
      if (takings) {
        money = money * PRICE_DISCOUNT + sumOf(takings);
        rides = rides * PRICE_DISCOUNT + sumOf(counts!);
      }
      if (money > 0 && rides > 0) newestPrice = money / rides;
      trips.learn(counts);
      // Revenue is smoothed in trips' worth, so a change of fares is learned from all zones at once.
      revenue.learn(takings?.map((value) => value / newestPrice));
    }
    const price = newestPrice;
    const forecasts: Record<Target, Float64Array[]> = { trips: [], revenue: [] };
    const state: State = {
      trips: trips.newest(),
      revenue: revenue.newest(),
      calendarOn,
      unit: (target) => (target === "revenue" ? price : 1),
      forecast(target, ahead) {
        forecasts[target][ahead] ??= forecastOf(state, boroughs, allocates, target, ahead);
        return forecasts[target][ahead];
      },
    };
    return state;
  };
}
