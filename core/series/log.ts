import type { PlaceKind } from "../intake/tables.ts";
import type { Predicted } from "../learning/model.ts";
import { thousandths } from "../learning/rounding.ts";
import type { PredictionLog } from "../serving/predictor.ts";
import type { Columns } from "../stores/duck.ts";
import { dayPartition } from "../stores/lake-paths.ts";

/** Where each refresh is kept, by the day of its newest complete step. `data_through` is added to every row. */
export interface SeriesLog extends PredictionLog {
  columns(places: PlaceKind | null): Columns;
  rows(predicted: Predicted[], about: RowContext): Iterable<object>;
  /** SQL for a row's fields, where its columns have other names than the standard ones. */
  fields?: Record<"target" | "series_id" | "time" | "horizon" | "step_minutes" | "prediction", string>;
}

export interface RowContext {
  version: string;
  stepMinutes: number;
  places: PlaceKind | null;
}

export interface SeriesRow {
  target: string;
  series_id: string;
  /** The step's local start. */
  time: number;
  horizon: number;
  step_minutes: number;
  prediction: number;
  lower: number;
  upper: number;
  actual: number;
  model_version: string;
}

export const SERIES_FOLDER = "series-predictions";

export const SERIES_COLUMNS: Columns = {
  target: "VARCHAR",
  series_id: "VARCHAR",
  time: "TIMESTAMP",
  horizon: "DOUBLE",
  step_minutes: "BIGINT",
  prediction: "DOUBLE",
  lower: "DOUBLE",
  upper: "DOUBLE",
  model_version: "VARCHAR",
};

export function* seriesRows(all: Predicted[], { version, stepMinutes }: RowContext): Generator<SeriesRow> {
  for (const { targetModel, examples, estimates } of all) {
    for (let row = 0; row < examples.count; row++) {
      yield {
        target: targetModel.target,
        series_id: examples.place[row]!,
        time: examples.time[row]!,
        horizon: examples.horizon[row]!,
        step_minutes: stepMinutes,
        prediction: thousandths(estimates.point[row]!),
        lower: thousandths(estimates.lower[row]!),
        upper: thousandths(estimates.upper[row]!),
        actual: examples.actual[row]!,
        model_version: version,
      };
    }
  }
}

export const standardLog = (predictor: string): SeriesLog => ({
  folder: `${SERIES_FOLDER}/predictor=${predictor}`,
  key: ["model_version", "data_through", "target", "series_id", "time"],
  partitionOf: dayPartition,
  columns: () => SERIES_COLUMNS,
  rows: seriesRows,
});
