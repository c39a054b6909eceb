import { TABLES } from "../core/intake/tables.ts";
import { trips } from "../core/kinds/trips.ts";
import { columnsOf, FEATURE_TABLES, type FeatureTable } from "../core/panel/feature-store/declarations.ts";
import { DEMAND_LOG } from "../core/predictors/demand/files.ts";
import { PROJECTION as FORECAST } from "../core/predictors/forecast/files.ts";
import { SPEED_RECORD } from "../core/predictors/speed/records.ts";
import { FOLDERS } from "../core/predictors/speed/served.ts";
import type { Columns } from "../core/stores/duck.ts";

/** How Athena works out a partition's values, in the words of its `projection.NAME.*` properties. */
export type Projection = Record<string, string>;

export interface LakeTable {
  /** Under the data set's folder. */
  folder: string;
  /** The `name=value/` folders under that, outermost first. */
  partitions: Record<string, Projection>;
  columns: Columns;
}

// TLC's records begin in 2009. Forecasts and time zones reach a little past today.
const dates = (format: string, first: string, unit: string): Projection => ({
  type: "date",
  format,
  range: `${first},NOW+1MONTHS`,
  interval: "1",
  "interval.unit": unit,
});
const BY_MONTH = { yyyy_mm: dates("yyyy-MM", "2009-01", "MONTHS") };
const BY_DAY = { day: dates("yyyy-MM-dd", "2009-01-01", "DAYS") };
const BY_YEAR_MONTH_DAY = {
  year: { type: "integer", range: "2009,2050" },
  month: { type: "integer", range: "1,12", digits: "2" },
  day: { type: "integer", range: "1,31", digits: "2" },
};

const featureTable = (table: FeatureTable): LakeTable => ({
  folder: `features/${table.name}`,
  partitions: BY_MONTH,
  columns: columnsOf(table),
});

/** `zone_id` is a number for TLC zones and text for other places, and a table's column has one type. */
function zonedTables(places: "tlc" | "own", suffix: string): Record<string, LakeTable> {
  const forecasts = { partitions: {}, columns: FORECAST.columns(places) };
  return {
    [`latest_forecast${suffix}`]: { ...forecasts, folder: "predictions/latest" },
    [`forecast_history${suffix}`]: { ...forecasts, folder: "predictions/history" },
    [`demand_predictions${suffix}`]: {
      folder: DEMAND_LOG.folder,
      partitions: BY_DAY,
      columns: DEMAND_LOG.columns(places),
    },
  };
}

/** The lake as Athena sees it, by table name. */
export const LAKE_TABLES: Record<string, LakeTable> = {
  trips: { folder: "trips", partitions: BY_MONTH, columns: TABLES.trips },
  readings: { folder: "readings", partitions: BY_MONTH, columns: TABLES.readings },
  streamed_trips: { folder: "streamed/trips", partitions: BY_DAY, columns: trips.eventColumns },
  streamed_readings: { folder: "streamed/readings", partitions: BY_DAY, columns: TABLES.readings },
  ...Object.fromEntries(FEATURE_TABLES.map((table) => [table.name, featureTable(table)])),
  ...zonedTables("tlc", ""),
  ...zonedTables("own", "_text_zones"),
  // Each batch also has its own file's columns, which differ from one to the next.
  fare_predictions: {
    folder: "fare-predictions",
    partitions: {},
    columns: {
      ...Object.fromEntries(["prediction", "lower", "upper"].map((name) => [name, "DOUBLE"])),
      prediction_date: "DATE",
      ...Object.fromEntries(
        ["features", "inputs", "model_version", "batch_id", "fare_category", "reason"].map((name) => [name, "VARCHAR"]),
      ),
    },
  },
  speed_predictions: { folder: FOLDERS.public, partitions: BY_YEAR_MONTH_DAY, columns: SPEED_RECORD },
};
