import type { Examples } from "../../learning/examples.ts";
import type { Candidate, Ensemble } from "../../learning/model.ts";
import { errorSums } from "../../series/counts.ts";
import { FEATURES } from "./features.ts";

export const CANDIDATES: Candidate[] = [
  {
    name: "catboost",
    family: "catboost",
    parameters: { iterations: 120, depth: 5, learning_rate: 0.1, l2_leaf_reg: 1000, border_count: 16 },
    earlyStopping: 15,
  },
  {
    name: "pooled",
    family: "lightgbm",
    pool: "all",
    // With a year or two of history, a month stands for whatever happened in it once.
    features: FEATURES.flatMap(({ names }) => names).filter((name) => name !== "month"),
    parameters: {
      objective: "huber",
      alpha: 1.5,
      n_estimators: 100,
      learning_rate: 0.04,
      num_leaves: 12,
      min_child_samples: 300,
      colsample_bytree: 0.5,
      max_bin: 31,
    },
  },
];

/** The empty ensemble is smoothing with no correction. */
export const ENSEMBLES: Ensemble[] = [
  {},
  { pooled: 0.5 },
  { catboost: 0.5 },
  { catboost: 0.5, pooled: 0.5 },
  { pooled: 1 },
  { catboost: 1 },
];

const PENALTY = { bias: 0.1, correction: 0.15 };

/**
 * WAPE, with two penalties. WAPE alone rewards totals that run low. And over a few months some correction always seems
 * to help by chance, so one must gain in proportion to how far it moves the smoothed forecast.
 */
export function lossOf(predicted: Float64Array, { actual, offset }: Examples): number {
  const { absolute, signed, total } = errorSums(predicted, actual);
  const moved = errorSums(predicted, offset).absolute;
  return (100 * (absolute + PENALTY.bias * Math.abs(signed) + PENALTY.correction * moved)) / total;
}
