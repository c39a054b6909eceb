import type { Model, Predicted } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import type { Route } from "../serving/route.ts";
import type { Columns } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import type { Frame } from "./frame.ts";
import type { RowContext, SeriesLog } from "./log.ts";
import type { SeriesInfo } from "./view.ts";

/** What a model predicts for the steps after the newest complete one. */
export interface Refresh extends RowContext {
  frame: Frame;
  model: Model;
  predicted: Predicted[];
  /** Set where the version has learned from weather, and had no fresh forecast of it. */
  covariateNotice: string | undefined;
  /** The local start of the newest complete step. */
  dataThrough: number;
  /** The local starts of the predicted steps. */
  times: number[];
}

/** What the API reads: a summary, and pages by name, replaced all at once. */
export interface Publication {
  summary: object;
  pages: Record<string, object>;
  /** Writes files that users read, beside the log. */
  writeFiles?(lake: Lake): Promise<void>;
}

/** For a predictor whose answers have a shape of their own. */
export interface Output {
  /** The standard one by default. */
  log?: SeriesLog;
  /** Undefined if there is nothing to tell. */
  publication(refresh: Refresh, history: History): Publication | undefined;
  routes: Route[];
  /** The log's rows, with their actual values, by default. */
  backtest?: {
    columns(history: History, quantiles?: number[]): Columns;
    rows(predicted: Predicted[], about: RowContext, series: SeriesInfo[]): Iterable<object>;
  };
}
