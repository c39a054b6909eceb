// The forecast's rows as its Parquet files and backtests have them: one for each zone and day.
import { quantileColumns } from "../../learning/quantiles.ts";
import type { Output, Projection } from "../../series/output.ts";
import { zoneIdOf, zoneIdType } from "../../series/rows.ts";
import type { Columns } from "../../stores/duck.ts";
import { putRows } from "../../stores/parquet.ts";
import { formatDate } from "../../time/clock.ts";
import { amountsOf } from "./amounts.ts";

const doubles = (...names: string[]): Columns => Object.fromEntries(names.map((name) => [name, "DOUBLE"]));

export const PROJECTION: Projection = {
  columns: (places) => ({
    forecast_date: "DATE",
    zone_id: zoneIdType(places),
    borough: "VARCHAR",
    ...doubles("predicted_revenue", "predicted_trips", "revenue_lower", "revenue_upper", "trips_lower", "trips_upper"),
    model_version: "VARCHAR",
    forecast_generated: "TIMESTAMP",
    ...doubles("revenue_median", "trips_median", "covariate_effect"),
  }),
  // In a backtest one date is forecast from several origins.
  scoredColumns: (levels) => ({
    horizon_days: "BIGINT",
    ...quantileColumns(levels, "trips_"),
    ...quantileColumns(levels, "revenue_"),
  }),
  *rows(rows, about, levels) {
    // Dates are a day of milliseconds apart, so this orders by date and then by horizon.
    const days = [...Map.groupBy(rows, ({ time, horizon }) => time + horizon)].sort(([a], [b]) => a - b);
    for (const [, day] of days) {
      const byZone = Map.groupBy(day, ({ series }) => series);
      for (const { series, borough } of about.series.filter(({ series }) => byZone.has(series))) {
        yield {
          forecast_date: day[0]!.time,
          zone_id: zoneIdOf(series, about),
          borough,
          ...amountsOf(byZone.get(series)!, levels),
          model_version: about.model_version,
          forecast_generated: about.issued_at,
          horizon_days: day[0]!.horizon,
        };
      }
    }
  },
};

const PART = "part-00000.parquet";

/** Each folder holds one object of rows, which is replaced in one step: no reader can see two forecasts mixed. */
export const writeFiles: Output["writeFiles"] = async ({ summary, series }, { dataset, duck }, lake) => {
  const kept = `${dataset}/predictions/history/${summary.model_version}/${formatDate(summary.origin)}/`;
  const rows = PROJECTION.rows(
    series.flatMap(({ rows }) => rows),
    { ...summary, series },
    [],
  );
  await putRows(lake, duck, kept + PART, PROJECTION.columns(summary.places), rows);
  await lake.put(`${kept}_SUCCESS`, "");
  for (const name of [summary.model_version, "latest"]) {
    await lake.copy(kept + PART, `${dataset}/predictions/${name}/${PART}`);
    await lake.put(`${dataset}/predictions/${name}/_SUCCESS`, "");
  }
};
