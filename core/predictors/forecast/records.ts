import * as z from "zod";
import type { Predicted } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import type { RowContext } from "../../series/log.ts";
import type { SeriesInfo } from "../../series/view.ts";
import type { Columns } from "../../stores/duck.ts";
import type { Target } from "./measures.ts";

/** How many days of actual values are kept beside a zone's forecast. */
export const RECENT_DAYS = 91;

const revenue = z.number().nullable().describe("Null where the trips have no fares.");

export const amountsSchema = z.object({
  predicted_revenue: revenue,
  predicted_trips: z.number(),
  revenue_lower: revenue,
  revenue_upper: revenue,
  trips_lower: z.number(),
  trips_upper: z.number(),
});
export type Amounts = z.output<typeof amountsSchema>;

export const zoneIdSchema = z.union([z.int(), z.string()]).describe("A number for TLC zones, else text.");
export type ZoneId = z.output<typeof zoneIdSchema>;

/** As it is written to Parquet: the date in local milliseconds, and the moment of generation in epoch milliseconds. */
export interface ForecastRow extends Amounts {
  forecast_date: number;
  zone_id: ZoneId;
  borough: string | null;
  model_version: string;
  forecast_generated: number;
  /** Only a backtest writes this: there, one date is forecast from several origins. */
  horizon_days: number;
}

export const columnsOf = ({ places }: Pick<History, "places">): Columns => ({
  forecast_date: "DATE",
  zone_id: places === "tlc" ? "BIGINT" : "VARCHAR",
  borough: "VARCHAR",
  ...Object.fromEntries(Object.keys(amountsSchema.shape).map((name) => [name, "DOUBLE"])),
  model_version: "VARCHAR",
  forecast_generated: "TIMESTAMP",
});

export const NO_AMOUNTS: Amounts = {
  predicted_revenue: null,
  predicted_trips: 0,
  revenue_lower: null,
  revenue_upper: null,
  trips_lower: 0,
  trips_upper: 0,
};

/** Revenue to the cent, and trips to a thousandth. */
export function rounded(target: Target, value: number): number {
  const parts = target === "revenue" ? 100 : 1000;
  return Math.round(value * parts) / parts;
}

export function setAmounts(amounts: Amounts, target: Target, point: number, lower: number, upper: number): void {
  amounts[`predicted_${target}`] = rounded(target, point);
  amounts[`${target}_lower`] = rounded(target, lower);
  amounts[`${target}_upper`] = rounded(target, upper);
}

/** Both targets of a zone's day in one row, in order of date, horizon and zone. */
export function rowsOf(predicted: Predicted[], { version, places }: RowContext, zones: SeriesInfo[]): ForecastRow[] {
  const zoneAt = new Map(zones.map(({ place }, at) => [place, at]));
  const generated = Date.now();
  const days = new Map<number, ForecastRow[]>();
  for (const { targetModel, examples, estimates } of predicted) {
    for (let row = 0; row < examples.count; row++) {
      const [place, time, horizon] = [examples.place[row]!, examples.time[row]!, examples.horizon[row]!];
      const at = zoneAt.get(place)!;
      // Dates are a day of milliseconds apart, so no two pairs have the same sum.
      const key = time + horizon;
      if (!days.has(key)) days.set(key, []);
      const day = days.get(key)!;
      day[at] ??= {
        forecast_date: time,
        zone_id: places === "tlc" ? Number(place) : place,
        borough: zones[at]!.borough,
        ...NO_AMOUNTS,
        model_version: version,
        forecast_generated: generated,
        horizon_days: horizon,
      };
      setAmounts(
        day[at],
        targetModel.target as Target,
        estimates.point[row]!,
        estimates.lower[row]!,
        estimates.upper[row]!,
      );
    }
  }
  return [...days].sort(([a], [b]) => a - b).flatMap(([, rows]) => rows);
}
