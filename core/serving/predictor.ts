import type { Model, Predicted } from "../learning/model.ts";
import type { Monitored } from "../monitoring/monitored.ts";
import type { History } from "../panel/history.ts";
import type { Services } from "../registry/services.ts";
import type { Columns } from "../stores/duck.ts";
import type { Ahead } from "./ahead.ts";
import type { Route } from "./route.ts";

/** A folder of the lake that gathers many small Parquet files of predictions, partitioned by day. */
export interface PredictionLog {
  /** Under the data set's folder. */
  folder: string;
  /** The columns that make a row unique. */
  key: string[];
  /** The folder under that which holds a day, such as `day=2024-01-31/`. */
  partitionOf(day: number): string;
}

/** All that the workflow, the backtest and the API know of a predictor. */
export interface Predictor<Statistics = unknown> extends Monitored<Statistics> {
  /** Why no amount of such data would teach it, if so. It is then left out of all that is said of the data set. */
  unsuited?(history: History): Promise<string | undefined>;
  /** The least data that it answers from, in words that follow "it needs". */
  needs?: string;
  /** Work that needs no model. It runs seconds after a file changes, and before each training; never twice at once. */
  prepare?(history: History, services: Services): Promise<void>;
  /** Stores what a model predicts from the newest data: before it serves, and when the data changes. Never twice at once. */
  publish?(history: History, model: Model<Statistics>, services: Services): Promise<void>;
  /** What `publish` would store. Undefined before a step is complete. */
  ahead?(history: History, model: Model<Statistics>): Promise<Ahead | undefined>;
  /** Work that was waiting for a model. It runs after each publication, once `prod` names the model. */
  onceServing?(services: Services): Promise<void>;
  /** Changes whenever the data that `publish` reads does. By default, whenever any of the data does. */
  publishedFrom?(history: History): Promise<string>;
  /** Whether a version with these statistics predicts what one fitted now would. If not, the gate does not compare them. */
  comparable?(statistics: Statistics, history: History): boolean;
  /** Set where it learns from covariates: the names of those that a version uses. */
  covariatesOf?(statistics: Statistics): string[];
  /** Runs in the hourly round, once for the whole stack. */
  hourly?(services: Services): Promise<void>;
  /** Maintenance compacts these. */
  logs?: PredictionLog[];
  routes: Route[];
  /** Set for a series predictor that has no routes of its own, and is served under /series. */
  listing?: { title: string; targets: string[] };

  backtest?: {
    /** A function where they depend on the data set, as a place's type does. */
    columns: Columns | ((history: History, quantiles?: number[]) => Columns);
    /** Whether its rows can carry quantiles at the levels that are asked for. */
    hasQuantiles?: boolean;
    rows(
      predicted: Predicted[],
      model: Model<Statistics>,
      history: History,
      quantiles?: number[],
    ): Iterable<object> | Promise<Iterable<object>>;
  };
}
