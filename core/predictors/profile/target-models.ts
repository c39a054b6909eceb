import type { TargetModel, Validation } from "../../learning/model.ts";
import { FEATURES } from "./features.ts";
import { PARTS_OF_FILE } from "./weeks.ts";

export const TARGET_MODEL: TargetModel = {
  name: "week",
  part: "all",
  target: "trips",
  features: FEATURES,
  candidates: [
    { name: "linear", family: "linear", parameters: { alpha: 1 } },
    {
      name: "forest",
      family: "forest",
      parameters: { n_estimators: 50, max_depth: 12, min_samples_leaf: 40, max_features: 0.5 },
      maxExamples: 30_000,
    },
  ],
  neutral: 1,
  // In trips, not logs: a fit to logs would put every mean too low.
  metric: "rmse",
  bounds: [0, Infinity],
  errorScale: (prediction) => Math.sqrt(0.05 + prediction + 0.05 * prediction ** 2),
  // Where a file usually has nothing, an interval from zero to zero is right nearly always, and proves nothing.
  judged: (examples, row) => examples.baseline[row]! >= 1,
};

const FEWEST_TO_HOLD_OUT_FILES = 4;
const MOST_HELD_OUT = 6;

/** Whole files are held out where there are enough; else parts of their rows. */
export const heldOutStep = (files: number): number => (files >= FEWEST_TO_HOLD_OUT_FILES ? 1 : 1 / PARTS_OF_FILE);

export function validationOf(files: number): Validation | undefined {
  if (files === 0) return undefined;
  const step = heldOutStep(files);
  const held = Math.min(MOST_HELD_OUT, Math.max(2, Math.floor(files / step / 3)));
  return {
    fitFrom: 0,
    folds: [{ from: files - held * step, to: files }],
    gateFrom: files - Math.floor(held / 2) * step,
    end: files,
  };
}
