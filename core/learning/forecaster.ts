// Whatever predicts is a forecaster. The ensemble, calibration and the bundle know no more of one than this.
import type { Span } from "../time/clock.ts";
import type { Examples } from "./examples.ts";

/** By example. */
export interface Forecast {
  /** NaN where the forecaster has nothing to say. The ensemble's other members then share its weight. */
  mean: Float64Array;
  /** At each of LEVELS, never decreasing. Where it has none, its residuals on the validation windows stand for them. */
  quantiles?: (readonly number[] | undefined)[] | undefined;
}

/** Where one target model's examples come from. */
export interface ExampleSource {
  /** To fit on: from the validation's `fitFrom`, with statistics from before `until` too. */
  before(until: number, pool?: string): Promise<Examples>;
  /** The same, for a fit that has seen those before `seenUntil`. Only `seenShare` of those may be left. */
  toResume(seenUntil: number, until: number, pool?: string): Promise<{ examples: Examples; seenShare: number }>;
  /** To score on, with statistics from before the window. */
  within(window: Span): Promise<Examples>;
}

/** A fit that can be gone on from, and the end of the examples that it saw. */
export interface Checkpoint {
  bytes: Uint8Array;
  until: number;
}

export interface FitTask {
  source: ExampleSource;
  /** It may learn from what lies before this. */
  until: number;
  /** The examples of the validation window that starts there. Absent for the fit on everything. */
  window?: Examples | undefined;
  /** Its fits for the earlier windows of this training. */
  earlier: Fit[];
  /** For a refit: the one that the last contest left. */
  checkpoint?: Checkpoint | undefined;
}

/** What a forecaster has learnt, as one file. */
export interface Fit {
  bytes: Uint8Array;
  extension: string;
  /** Those that it reads. A version is refused once one of them has gone. */
  features: readonly string[];
  /** Each feature's share, in the order of `features`. */
  importances?: number[];
  /** The largest gap between the file's predictions and its trainer's, which the gate bounds. */
  exportError?: number;
  /** Boosting rounds kept. */
  rounds?: number | null;
  /** What a later fit can go on from. */
  checkpoint?: Checkpoint | undefined;
}

/** A fit, read back. */
export interface FitFile {
  features: readonly string[];
  /** `parse` runs once, when the file is first needed. What it gives lives as long as the model. */
  open<Opened extends AsyncDisposable>(parse: (bytes: Uint8Array) => Promise<Opened>): Promise<Opened>;
}

export interface Forecaster {
  name: string;
  /** What a bundle calls its `predict`, where forecasters of many names share that. Its name, by default. */
  kind?: string;
  /** Absent where there is nothing to learn, as for a pretrained model. An UnfitError leaves it out of the contest. */
  fit?(task: FitTask): Promise<Fit>;
  predict(examples: Examples, fit?: FitFile): Promise<Forecast>;
}

/** The predictor's simple forecast, which a model must beat. */
export const BASELINE: Forecaster = {
  name: "baseline",
  predict: async ({ baseline }) => ({ mean: baseline }),
};

export const UNCORRECTED = "uncorrected";

/** What regression models learn to correct: the smoother, the seasonal profile, or the last reading. */
export const uncorrected = (neutral = 0): Forecaster => ({
  name: UNCORRECTED,
  predict: async ({ offset, scale }) => ({ mean: offset.map((value, row) => value + scale[row]! * neutral) }),
});
