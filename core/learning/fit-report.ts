import type { Span } from "../time/clock.ts";
import { type Examples, featureOf } from "./examples.ts";
import type { StoredFit } from "./fit-files.ts";
import type { Fit } from "./forecaster.ts";
import type { Ensemble, Predicted, TargetModel, Validation } from "./model.ts";
import { type Scores, scoresOf } from "./scores.ts";

export interface Loss {
  ensemble: Ensemble | null;
  loss: number;
}

/** How one target model was chosen, for the registry. */
export interface FitReport {
  name: string;
  target: string;
  metric: TargetModel["metric"];
  features: readonly string[];
  candidates: TargetModel["candidates"];
  losses: Loss[];
  /** Null is the baseline. */
  chosen: Ensemble | null;
  unfit: Record<string, string>;
  eliminated?: string[];
  windows: (Span & { scores: Scores })[];
  importances: Record<string, number>;
  export_error: number;
  /** Each watched feature's 1st to 99th percentiles, on the validation windows. */
  watched: Record<string, number[]>;
  /** A contest's files for later refits: by candidate its validation fit, with the end of what that saw. */
  checkpoints?: Record<string, { file: string; crc32: number; until: number }>;
  error_scale_model?: StoredFit | null;
}

/** Each feature's share, over the members that have any. */
export function importancesOf(members: { weight: number; fit: Fit | undefined }[]): FitReport["importances"] {
  const fitted = members.filter(({ fit }) => fit?.importances);
  const total = fitted.reduce((sum, { weight }) => sum + weight, 0);
  const shares: FitReport["importances"] = {};
  for (const { weight, fit } of fitted) {
    for (const [at, feature] of fit!.features.entries())
      shares[feature] = (shares[feature] ?? 0) + (fit!.importances![at]! * weight) / total;
  }
  return shares;
}

function percentilesOf(examples: Examples, feature: string): number[] {
  const values = Float64Array.from(examples.time, (_, row) => featureOf(examples, row, feature))
    .filter(Number.isFinite)
    .sort();
  return values.length === 0
    ? []
    : Array.from({ length: 99 }, (_, at) => values[Math.floor(((at + 1) * values.length) / 100)]!);
}

/** What the validation windows showed. */
export function describeValidation(
  predicted: Predicted,
  validation: Validation,
  level: number,
): Pick<FitReport, "name" | "target" | "metric" | "features" | "candidates" | "windows" | "watched"> {
  const { targetModel, examples } = predicted;
  const { name, target, metric, candidates, watched = [] } = targetModel;
  const starts = [
    ...new Set([...validation.folds.map(({ from }) => from), validation.gateFrom, ...(validation.reportFrom ?? [])]),
  ].sort((a, b) => a - b);
  const windows = starts.map((from, at) => {
    const to = starts[at + 1] ?? validation.end;
    const scores = scoresOf([predicted], level, (_, row) => examples.time[row]! >= from && examples.time[row]! < to);
    return { from, to, scores };
  });
  const percentiles = Object.fromEntries(watched.map((feature) => [feature, percentilesOf(examples, feature)]));
  return { name, target, metric, features: examples.names, candidates, windows, watched: percentiles };
}
