// A day's trips and revenue side by side, as the forecast's routes and files have them.
import * as z from "zod";
import { quantileFields } from "../../learning/quantiles.ts";
import { effectFields, effectShape } from "../../series/covariates/answers.ts";
import { medianOf, type SeriesRow } from "../../series/rows.ts";

const revenue = z.number().nullable().describe("Null where the trips have no fares.");

export const amountsSchema = z.object({
  predicted_revenue: revenue,
  predicted_trips: z.number().describe("The mean."),
  revenue_lower: revenue,
  revenue_upper: revenue,
  trips_lower: z.number(),
  trips_upper: z.number(),
  revenue_median: revenue,
  trips_median: z.number(),
  ...effectShape,
});

/** Of one series' rows for one day, with a field for each target and level. */
export function amountsOf(day: SeriesRow[], levels: number[]): z.output<typeof amountsSchema> {
  const [trips, revenue] = ["trips", "revenue"].map((name) => day.find(({ target }) => target === name));
  return {
    predicted_revenue: revenue?.mean ?? null,
    predicted_trips: trips?.mean ?? 0,
    revenue_lower: revenue?.lower ?? null,
    revenue_upper: revenue?.upper ?? null,
    trips_lower: trips?.lower ?? 0,
    trips_upper: trips?.upper ?? 0,
    revenue_median: revenue ? medianOf(revenue) : null,
    trips_median: trips ? medianOf(trips) : 0,
    ...effectFields(trips ?? {}),
    ...quantileFields(trips?.quantiles, levels, "counts", "trips_"),
    ...quantileFields(revenue?.quantiles, levels, "amounts", "revenue_"),
  };
}
