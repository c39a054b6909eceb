import type { PlaceKind } from "../intake/tables.ts";
import type { Model, Predicted } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import type { PredictionLog } from "../serving/predictor.ts";
import type { Route } from "../serving/route.ts";
import type { Columns } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import type { Frame } from "./frame.ts";
import type { About, Area, Issue, NamedSeries, SeriesRow } from "./rows.ts";

/** What a model predicts for the steps after the newest complete one. */
export interface Refresh {
  frame: Frame;
  model: Model;
  predicted: Predicted[];
  /** What answers call the version's covariates. */
  causes: string[] | undefined;
  /** Set where the version has learned from weather, and had no fresh forecast of it. */
  covariateNotice: string | undefined;
  /** The local start of the newest complete step. */
  dataThrough: number;
  /** The local starts of the predicted steps. */
  times: number[];
}

/** The rows as a table that users read, in the lake and from a backtest. */
export interface Projection {
  columns(places: PlaceKind | null): Columns;
  /** The columns that a backtest adds, given the levels of its quantiles. */
  scoredColumns(levels: number[]): Columns;
  rows(rows: Iterable<SeriesRow>, about: About & { series: NamedSeries[] }, levels: number[]): Iterable<object>;
}

/** For a predictor that shows its rows under names of its own. */
export interface Output {
  routes: Route[];
  projection: Projection;
  /** By target; 3 if absent. */
  decimals?: Record<string, number>;
  /** In milliseconds: how far back actual values are kept beside the predictions. */
  recent?: number;
  /** Sums of its series, which have intervals of their own. */
  totals?(refresh: Refresh, rows: SeriesRow[], level: number): { area: Area; rows: SeriesRow[] }[];
  /** Writes its projection to the lake, beside the archive. */
  writeFiles?(issue: Issue, history: History, lake: Lake): Promise<void>;
  /** The folders of those files that need compacting. */
  logs?: PredictionLog[];
}
