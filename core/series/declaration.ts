import { InputError } from "../errors.ts";
import type { FileKind } from "../intake/tables.ts";
import { tableFor } from "../kinds/index.ts";
import type { Measure } from "../kinds/measure.ts";
import { trips } from "../kinds/trips.ts";
import type { Example } from "../learning/examples.ts";
import type { Ensemble, Predicted, TargetModel } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import type { Settings } from "../settings/settings.ts";
import type { Feature } from "./features.ts";
import type { Output } from "./output.ts";
import type { Sampling } from "./sampler.ts";
import type { Splits } from "./splits.ts";
import type { PanelView, SeriesInfo, SeriesView } from "./view.ts";

export type { Measure };

export function count(column: keyof typeof trips.measures): Measure {
  if (Object.hasOwn(trips.measures, column)) return trips.measures[column];
  throw new InputError(`count("${column}") is no measure. Count "pickups" or "dropoffs", or give { sql }.`);
}

/** The history, on the table of the panel that a predictor's measures read. */
export function historyFor({ learnsFrom = [] }: SeriesDeclaration, history: History): History {
  const table = tableFor(learnsFrom);
  return history.table === table ? history : history.on(table);
}

/** Horizons that share a target model and a calibration. */
export interface Band extends Pick<TargetModel, "intervalFactor"> {
  name?: string;
  /** In steps, both included. */
  first: number;
  last: number;
  /** The one horizon at which it is validated, backtested and monitored. By default each example draws its own. */
  scored?: number;
  /** Or else: it is scored in back-to-back windows of this many steps, each from one origin. */
  window?: number;
  /** In place of the declaration's. */
  candidates?: TargetModel["candidates"];
  ensembles?: Ensemble[];
}

/** How an example is posed to the models, which learn `(actual - offset) / scale`. */
export type Scaling = Pick<Example, "offset" | "scale" | "weight" | "stratum" | "uncertainty">;

type FromSettings<Value> = Value | ((settings: Settings) => Value);

/** The first seven fields are all that a predictor of counts needs. */
export interface SeriesDeclaration {
  name: string;
  /** In milliseconds: whole quarter hours that divide a day. Counts that are coarser keep their own step. */
  step: FromSettings<number>;
  /** In steps. */
  horizon: FromSettings<number>;
  targets: Record<string, Measure>;
  /** The simple forecast that a model must beat. NaN leaves the example out. */
  baseline(past: SeriesView, at: number): number;
  features: Feature[];
  /** Regression models on the features, and forecasters that read the series themselves. */
  candidates: TargetModel["candidates"];

  /** Raise it when a feature, the baseline or the scaling changes its meaning, so that older versions are refused. */
  revision?: number;
  /** For the dashboard. */
  title?: string;
  /** Trips by default. Its measures read the table of the first. */
  learnsFrom?: FileKind[];
  /** In milliseconds. It does not run on counts that are coarser than this. */
  coarsestStep?: number;
  /** The least data that it answers from, in words, where it has `splits` of its own. */
  needs?: string;
  /** Further measures that its features read. */
  inputs?: Record<string, Measure>;
  /** By default, TLC's zones and the places seen. */
  series?(history: History, seen: string[]): Promise<SeriesInfo[]>;
  /** The groups of series that are fitted apart, each with the targets that the newest data can teach. */
  parts?(newest: PanelView): { part: string; targets: string[] }[];
  /** Where an expanding window starts, for data that ends at `end`. Without this, features see a sliding one. */
  since?(settings: Settings, end: number): number;
  /** One band by default. Those past the horizon are cut off. */
  bands?(step: number): Band[];
  /** What examples count their horizon in, in milliseconds; the step by default. */
  horizonUnit?: number;
  /** By default, a multiple of the seasonal profile. */
  scaling?(past: SeriesView, at: number): Scaling;
  sampling?: Sampling;
  /** In place of the defaults for counts. */
  model?: Partial<
    Pick<TargetModel, "ensembles" | "blockLength" | "neutral" | "loss" | "errorScale" | "judged" | "watched">
  >;
  splits?(history: History, step: number): Promise<Splits | undefined> | Splits | undefined;
  /** JSON to keep with a part's models, from their predictions on the validation windows. */
  extras?(validated: Predicted[], series: SeriesInfo[]): unknown;
  /** Rows, pages and routes of its own. Without these it is served under /series. */
  output?: Output;
}
