import type { FileKind } from "../intake/tables.ts";
import { type PanelTable, tableFor } from "../kinds/index.ts";
import type { History } from "../panel/history.ts";
import type { Log } from "../stores/context.ts";
import type { Lake } from "../stores/lake.ts";
import type { Span } from "../time/clock.ts";
import type { Examples } from "./examples.ts";
import type { Fitter } from "./fitter.ts";
import type { Predicted, TargetModel, Validation } from "./model.ts";

/** One of `count` shares of the series. */
export interface Batch {
  index: number;
  count: number;
}

export interface Thinning {
  before: number;
  share: number;
}

export interface ExampleRequest<Statistics> {
  targetModel: TargetModel;
  /** What `fitStatistics` gave: for "fit", from before the span's end; for "score", from before its start. */
  statistics: Statistics;
  /** The examples whose `time` lies in this. A predictor that works in whole windows counts them from its start. */
  span: Span;
  /** "fit" may sample and weigh as it likes. "score" is every example, just as it would be served. */
  purpose: "fit" | "score";
  /** The candidate's `pool`, for "fit". */
  pool?: string | undefined;
  /** For "fit", where the predictor `thins`: only about this share of the examples before that moment is wanted. */
  thinned?: Thinning | undefined;
  /** For "score": this many examples would do, so a predictor that has far more may thin them evenly. */
  enough?: number | undefined;
  /** For "score", where the predictor has `batchesToScore`. */
  batch?: Batch;
  /** For monitoring: a window that the span's end cuts short counts too. */
  unfinished?: boolean | undefined;
}

/**
 * All that fitting, the gate and the registry know of a predictor.
 * `Statistics` is what its features need beside a model, as plain JSON: no NaN, Map or typed array.
 */
export interface Learner<Statistics = unknown> {
  name: string;
  /** A new file of one of these kinds starts its training. The first dated one names its table of the panel. */
  learnsFrom: FileKind[];
  /** What its examples' `time` is: local milliseconds, epoch milliseconds, or only an order (no backtest, no monitoring). */
  axis: "local" | "instant" | "order";

  /** None if this data set cannot teach it, such as fares from trips that have none. */
  targetModels(history: History): Promise<TargetModel[]>;
  /** Undefined if there is too little data even for the baseline. */
  validation(history: History): Promise<Validation | undefined>;
  /** For "examples", it may leave out the series that it makes no examples of. */
  fitStatistics(history: History, before: number, scope?: "examples" | "all"): Promise<Statistics>;
  /** Examples with a known actual value, always in the same order. An example's features use only what was known at its origin. */
  examples(history: History, request: ExampleRequest<Statistics>): Promise<Examples>;
  /**
   * Set where the examples to fit on owe nothing to the cut-off's statistics, so that one training set serves every
   * cut-off: how long after its `time` an example's actual value may come.
   */
  labelDelay?: number;
  /** Whether it makes fewer examples when asked to, which spares a refit most of those that its models have seen. */
  thins?: boolean;
  /** How many examples of a window are enough to choose, calibrate and gate on, where fewer do than usual. */
  enoughToValidate?: number;
  /** Where a model with these statistics is not meant to be right about earlier rows, as after a change of tariff: when. */
  holdsFrom?(statistics: Statistics): number | undefined;
  /** Into how many batches every example of a span must be cut, for their features to fit in memory. */
  batchesToScore?(history: History, span: Span): Promise<number>;
  /** JSON to keep with a part's models, from their predictions on the validation windows. */
  extras?(validated: Predicted[], history: History): Promise<unknown>;
  /** Further fits of its own, run in the first part's task. */
  alongside?(history: History, task: { fitter: Fitter; lake: Lake; log: Log }): Promise<void>;
}

export const tableOf = ({ learnsFrom }: Learner): PanelTable => tableFor(learnsFrom);

export const localTimeOf = ({ axis }: Learner, { clock }: History, time: number): number =>
  axis === "instant" ? clock.toLocal(time) : time;
export const axisTimeOf = ({ axis }: Learner, { clock }: History, local: number): number =>
  axis === "instant" ? clock.toInstant(local) : local;
