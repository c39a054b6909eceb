// What a predictor of counts gets unless it declares otherwise.
import type { Examples } from "../learning/examples.ts";
import type { Candidate, TargetModel } from "../learning/model.ts";
import { DAY, HOUR } from "../time/clock.ts";
import type { Scaling } from "./declaration.ts";
import type { Sampling } from "./sampler.ts";
import { expectedAt, levelOf, PROFILE_FLOOR, profileAt } from "./seasonal.ts";
import type { SeriesView } from "./view.ts";

/** A count an hour, over the past four weeks, from which a series' intervals are calibrated apart and judged. */
const BUSY_PER_HOUR = 5;
const BUSY = 1;
const BIAS_ALLOWED_PERCENT = 3;

/** Models predict a multiple of the seasonal profile, so that one serves busy and quiet series alike. */
export function multipleOfProfile(past: SeriesView, at: number): Scaling {
  const isBusy = levelOf(past) >= BUSY_PER_HOUR * Math.min(1, past.timeline.step / HOUR);
  return { scale: expectedAt(past, at), stratum: isBusy ? BUSY : 0 };
}

export const COUNT_SAMPLING: Sampling = {
  most: () => 150_000,
  chance(past, at) {
    const profile = profileAt(past, at);
    return profile > Math.fround(PROFILE_FLOOR) ? Math.min(1, (profile + 0.02) / 3) : 0;
  },
  // Weights of the profile would make this a plain Poisson fit; busy steps vary more than that allows for.
  weight: ({ scale = 1 }) => scale / (scale + 3) ** 0.3,
  draws: 1,
  fillsUp: false,
  normalised: true,
};

/** The sums that WAPE and bias are made of. */
export function errorSums(
  predicted: Float64Array,
  actual: Float64Array,
): Record<"absolute" | "signed" | "total", number> {
  let [absolute, signed, total] = [0, 0, 0];
  predicted.forEach((value, row) => {
    absolute += Math.abs(value - actual[row]!);
    signed += value - actual[row]!;
    total += actual[row]!;
  });
  return { absolute, signed, total };
}

/** WAPE alone is lowest for a model that calls every quiet step empty, so a total that is off counts against it. */
function loss(predicted: Float64Array, { actual }: Examples): number {
  const { absolute, signed, total } = errorSums(predicted, actual);
  const excessBias = Math.max(0, (100 * Math.abs(signed)) / total - BIAS_ALLOWED_PERCENT);
  return (100 * absolute) / total + 0.1 * excessBias ** 2;
}

/** Poisson noise, and an error in the rate itself whose variance is this share of its square. */
export const countErrorScale = (prediction: number, dispersion: number): number =>
  Math.sqrt(0.05 + prediction + prediction ** 2 * dispersion);

export const COUNT_MODEL = {
  neutral: 1,
  metric: "wape",
  loss,
  blockLength: DAY,
  bounds: [0, Infinity],
  errorScale: (prediction) => countErrorScale(prediction, 0.03),
  judged: (examples, row) => examples.stratum[row] === BUSY,
} satisfies Partial<TargetModel>;

const TREES = {
  n_estimators: 130,
  num_leaves: 31,
  min_child_samples: 100,
  colsample_bytree: 0.6,
  reg_lambda: 10,
  max_bin: 63,
  extra_trees: true,
};

/** LightGBM, regularised for noisy counts. `parameters` are LightGBM's own. */
export const lightgbm = (parameters: Candidate["parameters"] = {}, name = "lightgbm"): Candidate => ({
  name,
  family: "lightgbm",
  parameters: { ...TREES, objective: "poisson", learning_rate: 0.13, ...parameters },
  warmStart: { n_estimators: 25 },
});
