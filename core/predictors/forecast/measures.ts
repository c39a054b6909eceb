import type { Measure } from "../../series/declaration.ts";
import type { PanelView } from "../../series/view.ts";

export const TARGETS = ["trips", "revenue"] as const;
export type Target = (typeof TARGETS)[number];

export const DECIMALS: Record<Target, number> = { trips: 3, revenue: 2 };

/** Revenue is known on a day when most trips have a total. A day with no trips goes by the day before. */
function pricedDays(totals: (measure: string) => Float64Array): boolean[] {
  const [trips, priced] = [totals("trips"), totals("pricedTrips")];
  let isPriced = false;
  return Array.from(trips, (count, day) => {
    if (count > 0) isPriced = 2 * priced[day]! > count;
    return isPriced;
  });
}

export const TARGET_MEASURES: Record<Target, Measure> = {
  trips: { sql: "sum(pickups)", whole: true },
  revenue: { sql: "greatest(0, sum(revenue_cents) / 100)", knownWhere: pricedDays },
};

export const INPUT_MEASURES: Record<string, Measure> = {
  pricedTrips: { sql: "sum(priced)" },
  rushTrips: { sql: "sum(pickups) FILTER (isodow(time) <= 5 AND hour(time) IN (7, 8, 16, 17, 18))" },
  measuredTrips: { sql: "sum(measured)" },
  miles: { sql: "sum(millimiles) / 1000" },
  hours: { sql: "sum(seconds) / 3600" },
};

/** Each borough group is fitted apart. Revenue is forecast only while the last four weeks have some. */
export function partsOf(newest: PanelView): { part: string; targets: Target[] }[] {
  const hasRevenue = newest.series.some((_, zone) => newest.of("revenue", zone).mean(28) > 0);
  const groups = [...new Set(newest.series.map(({ group }) => group!))].sort();
  return groups.map((part) => ({ part, targets: hasRevenue ? [...TARGETS] : ["trips"] }));
}
