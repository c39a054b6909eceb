import type { PanelView } from "../../series/view.ts";
import { DAY } from "../../time/clock.ts";
import { type CalendarDay, calendarDay } from "./calendar.ts";
import type { Target } from "./measures.ts";
import type { Smoothed } from "./smoothed.ts";
import { type Smoothing, startSmoothing } from "./smoothing.ts";
import { sumOf } from "./vectors.ts";

/** What smoothing makes of all zones at one origin. `ahead` is 0 for the first day after it. */
export interface State extends Record<Target, Smoothed> {
  calendarOn(day: number): CalendarDay;
  /** What one of the smoothed units is in the target's own: a trip, or the city's recent revenue per trip. */
  unit(target: Target): number;
}

const PRICE_DISCOUNT = 0.9;

export function smoothing({ timeline, series }: PanelView): (panel: PanelView) => State {
  const calendar: CalendarDay[] = [];
  const calendarOn = (day: number): CalendarDay => {
    calendar[day] ??= calendarDay(timeline.time[0]! + day * DAY, timeline.isHoliday);
    return calendar[day];
  };
  const start = (): Smoothing => startSmoothing(series.length, calendarOn);
  const [trips, revenue] = [start(), start()];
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
    return {
      trips: trips.newest(),
      revenue: revenue.newest(),
      calendarOn,
      unit: (target) => (target === "revenue" ? price : 1),
    };
  };
}
