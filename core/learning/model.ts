import type { Span } from "../time/clock.ts";
import type { Calibration } from "./calibration.ts";
import type { Examples } from "./examples.ts";
import type { Forecaster } from "./forecaster.ts";
import type { OwnQuantiles, Support } from "./quantiles.ts";

/** A regression model, which `regressor` makes a forecaster of. It learns `(actual - offset) / scale`. */
export interface Candidate {
  name: string;
  /** The last two have absent values imputed, and are standardised, inside the export. */
  family: "lightgbm" | "catboost" | "forest" | "linear" | "network";
  /** Passed to LightGBM (rounds as `n_estimators`), CatBoostRegressor or the networks. The forest's and the ridge regression's have scikit-learn's names. Seeds and threads are set for you. `weighted: false` ignores the examples' weights. */
  parameters: Record<string, number | string | boolean | number[]>;
  /** Boosting stops after this many rounds without gain on the validation window. */
  earlyStopping?: number;
  /**
   * For LightGBM and networks: later fits go on from the validation fit, with these in place of some `parameters`.
   * Without it they start afresh.
   */
  warmStart?: Candidate["parameters"];
  /** A subset of the target model's features; all of them if absent. */
  features?: readonly string[];
  /** Handed to the predictor's `examples`, for a candidate that learns from other examples than the target model's own. */
  pool?: string;
  /** Fit on at most this many examples, evenly spread. */
  maxExamples?: number;
}

/** Forecasters' names to weights. What they leave of 1 goes to the uncorrected forecast. */
export type Ensemble = Record<string, number>;

export type ExampleTest = (examples: Examples, row: number) => boolean;

/** One quantity that gets a model of its own, such as Brooklyn's revenue, or the speed in 30 minutes. */
export interface TargetModel {
  /** Unique within the predictor, and safe in a file name. */
  name: string;
  /** Target models with the same part are fitted in one task, and parts in parallel. */
  part: string;
  /** Target models with the same target are scored and gated together. */
  target: string;
  /** The first and last horizon that it serves, where target models share a target and differ by these. */
  horizons?: [number, number];
  /** All that its examples may have. */
  features: readonly string[];
  /**
   * Raised whenever a feature of the same name, the baseline or the scaling comes to mean something else. A version of
   * another revision is refused. 1 by default.
   */
  revision?: number | undefined;
  /**
   * In milliseconds, for intervals that adapt: how often outcomes are taken in, how long after its `time` an example
   * ends, and what its `horizon` counts.
   */
  timing?: { period: number; step: number; horizonUnit: number };
  candidates: (Candidate | Forecaster)[];
  /** What validation chooses among, beside the baseline; the first wins a tie. By default, each candidate alone. */
  ensembles?: Ensemble[];
  /**
   * In milliseconds. Set where all places err together for this long, so that validation holds few independent errors.
   * The first of `ensembles` then stands, unless another is better by a standard error.
   */
  blockLength?: number;
  /** A regression model's output that means "no correction": 0 by default, 1 for a ratio. */
  neutral?: number;
  /** The error that is reported and gated on. */
  metric: "wape" | "mae" | "rmse";
  /** What validation minimises, where that is not `metric`. */
  loss?(predicted: Float64Array, examples: Examples): number;
  /** Predictions and their intervals are held within these. */
  bounds: [number, number];
  /** Set where answers carry a median and quantiles. */
  support?: Support;
  /** Roughly the standard deviation of an example's error, above zero. Calibration corrects its size and its shape. */
  errorScale(prediction: number, examples: Examples, row: number): number;
  /** A model of the size of the error, in units of `errorScale`, to multiply `errorScale` by. Its output must be positive. */
  errorScaleModel?: Candidate;
  /** Its calibrated intervals are multiplied by this, where validation holds too few independent errors to be trusted. */
  intervalFactor?: number;
  /** In milliseconds. Set where one place's errors come in runs this long, so that calibration counts each run once. */
  episodeLength?: number;
  /** `confidence` is the calibrated chance of being within this much of the actual value. */
  tolerance?: number;
  /** The examples whose intervals are judged; all if absent. */
  judged?: ExampleTest;
  /** Hard parts that a backtest scores alone. */
  slices?: Record<string, ExampleTest>;
  /** The features that a backtest's rows and slices read. Where it scores in batches, it keeps no others, nor the examples' scaling. */
  reported?: readonly string[];
  /** Features whose drift is watched. */
  watched?: readonly string[];
}

/** How history is split. Every fit uses the examples from `fitFrom` up to the window that it is scored on. */
export interface Validation {
  fitFrom: number;
  /** Back-to-back windows, the last ending at `end`. Each costs one fit of every candidate. */
  folds: Span[];
  /** Within the last fold. Examples before it choose, stop early and calibrate; the gate judges on the rest. */
  gateFrom: number;
  /** Further moments at which the reported windows are cut, such as the start of the last 7 days. */
  reportFrom?: number[];
  /** Where the usable data ends. The final model is fitted up to here. */
  end: number;
  /** Why no model should be fitted, if so. The baseline then serves, with this as its notice. */
  baselineOnly?: string;
}

export interface Estimates {
  point: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** NaN for a target model with no tolerance. */
  confidence: Float64Array;
  /** What `distributionOf` needs, for a target model that has a `support`. `factors` are the conformal ones. */
  shape?: {
    own?: (OwnQuantiles | undefined)[] | undefined;
    calibration: Calibration;
    level: number;
    errorScales: Float64Array;
    factors: Float64Array;
  };
  /** Set beside `shape` where the simple baseline gave the points. */
  isBaseline?: boolean;
}

export interface Predicted {
  targetModel: TargetModel;
  examples: Examples;
  estimates: Estimates;
}

/** A fitted version of a predictor, ready to serve. */
export interface Model<Statistics = unknown> {
  version: string;
  /** Set where the simple baseline serves in place of a fitted model: why. Answers pass it on as `notice`. */
  notice: string | null;
  /** It is the baseline that answers while a data set's first model is fitted. */
  interim?: boolean | undefined;
  statistics: Statistics;
  /** By part: what the predictor's `extras` returned. */
  extras: Record<string, unknown>;
  /** The end of the data that it has seen. */
  fittedThrough: number;
  /** The factor on a target model's intervals that live coverage has called for; 1 at first. `predict` applies it. */
  conformalFactor(targetModel: Pick<TargetModel, "target" | "horizons">): number;
  /** The same model, with other factors. */
  withFactors(conformalFactor: Model["conformalFactor"]): Model<Statistics>;
  /** Throws unless it was fitted on features that the target model still has, as they are now defined. */
  assertServes(targetModel: TargetModel): void;
  /** A target model that this version was not fitted with gets its baseline. */
  predict(targetModel: TargetModel, examples: Examples): Promise<Estimates>;
}
