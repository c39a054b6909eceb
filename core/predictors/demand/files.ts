// Demand's rows under the names that its Parquet files and backtests have.
import { issueKey, STANDARD_PROJECTION } from "../../series/archive.ts";
import type { Output, Projection } from "../../series/output.ts";
import { distributionFields, zoneIdOf, zoneIdType } from "../../series/rows.ts";
import type { PredictionLog } from "../../serving/predictor.ts";
import type { Columns } from "../../stores/duck.ts";
import { dayPartition } from "../../stores/lake-paths.ts";
import { putRows } from "../../stores/parquet.ts";

export const PROJECTION: Projection = {
  columns: (places) => ({
    zone_id: zoneIdType(places),
    hour: "TIMESTAMP",
    horizon_hours: "BIGINT",
    predicted_trips: "DOUBLE",
    lower: "DOUBLE",
    upper: "DOUBLE",
    model_version: "VARCHAR",
    horizon_minutes: "BIGINT",
    step_minutes: "BIGINT",
    median: "DOUBLE",
    covariate_effect: "DOUBLE",
  }),
  scoredColumns: STANDARD_PROJECTION.scoredColumns,
  rows: (rows, about, levels) =>
    Iterator.from(rows).map((row) => ({
      zone_id: zoneIdOf(row.series, about),
      hour: row.time,
      // The column holds whole numbers. `horizon_minutes` is exact.
      horizon_hours: Math.ceil(row.horizon),
      predicted_trips: row.mean,
      ...distributionFields(row, levels),
      model_version: about.model_version,
      horizon_minutes: 60 * row.horizon,
      step_minutes: about.step_minutes,
      covariate_effect: row.covariate_effect,
      actual: row.actual,
    })),
};

export const DEMAND_LOG: PredictionLog & Pick<Projection, "columns"> = {
  folder: "demand-predictions",
  key: ["model_version", "data_through", "zone_id", "hour"],
  partitionOf: dayPartition,
  columns: (places): Columns => ({ ...PROJECTION.columns(places), data_through: "TIMESTAMP" }),
};

export const writeFiles: Output["writeFiles"] = ({ summary, series }, { dataset, duck }, lake) => {
  const rows = PROJECTION.rows(
    series.flatMap(({ rows }) => rows),
    { ...summary, series },
    [],
  );
  const dated = Iterator.from(rows).map((row) => Object.assign(row, { data_through: summary.origin }));
  return putRows(lake, duck, issueKey(dataset, DEMAND_LOG, summary), DEMAND_LOG.columns(summary.places), dated);
};
