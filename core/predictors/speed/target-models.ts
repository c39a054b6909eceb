import { featureOf } from "../../learning/examples.ts";
import type { Candidate, TargetModel } from "../../learning/model.ts";
import type { Settings } from "../../settings/settings.ts";
import { HOUR, MINUTE } from "../../time/clock.ts";
import { EVERY_COVARIATE_FEATURE } from "./covariates.ts";
import { FEATURES, SLOW_MPH } from "./features.ts";

export const targetOf = (horizonMinutes: number): string => `speed_${horizonMinutes}`;

const TREES = { max_bin: 63, colsample_bytree: 0.4, min_child_samples: 100 };

const FOREST: Candidate = {
  name: "forest",
  family: "forest",
  parameters: { n_estimators: 20, max_depth: 10, min_samples_leaf: 10, max_features: 0.15 },
  maxExamples: 15_000,
};

const NETWORK: Candidate = {
  name: "network",
  family: "network",
  parameters: {
    ...{ members: 3, sizes: [128, 128, 64], epochs: 5, rate: 0.004, decay: 0.15, dropout: 0.02 },
    waved: [FEATURES.indexOf("hour"), FEATURES.indexOf("sensor_code")],
  },
  warmStart: { epochs: 2, rate: 0.001 },
};

type Contest = Required<Pick<TargetModel, "candidates" | "ensembles">>;

/** By the number of readings. */
const TREE_SIZES = [
  { under: 100_000, n_estimators: 70, learning_rate: 0.2, num_leaves: 31 },
  { under: 300_000, n_estimators: 130, learning_rate: 0.13, num_leaves: 63 },
  { under: Infinity, n_estimators: 100, learning_rate: 0.15, num_leaves: 127 },
];

/** Large trees pay only on months of data, and networks on weeks. */
function contestFor(readings: number): Contest {
  const { under: _, ...size } = TREE_SIZES.find(({ under }) => readings < under)!;
  const parameters = { ...TREES, ...size, objective: "regression_l1" };
  const warmStart = { n_estimators: 30, learning_rate: 0.08, num_leaves: Math.min(63, size.num_leaves) };
  const trees: Candidate[] = [
    { name: "lightgbm", family: "lightgbm", parameters, warmStart, earlyStopping: 20 },
    FOREST,
  ];
  if (readings < 100_000) return { candidates: trees, ensembles: [{ lightgbm: 1 }, { forest: 1 }] };
  const blends = [
    { lightgbm: 0.7, network: 0.3 },
    { lightgbm: 0.35, network: 0.65 },
  ];
  return { candidates: [...trees, NETWORK], ensembles: [{ lightgbm: 1 }, { forest: 1 }, { network: 1 }, ...blends] };
}

/** LightGBM enters twice, with covariates and without, so that validation decides on them. */
function withCovariates({ candidates, ensembles }: Contest): Contest {
  const informed = ensembles.flatMap(({ lightgbm, ...others }) =>
    lightgbm ? { lightgbm_covariates: lightgbm, ...others } : [],
  );
  return {
    candidates: [
      ...candidates.map((each) => ({ ...each, features: FEATURES })),
      { ...candidates[0]!, name: "lightgbm_covariates" },
    ],
    ensembles: [...ensembles, ...informed],
  };
}

const ERROR_SCALE_MODEL: Candidate = {
  name: "error-scale",
  family: "lightgbm",
  parameters: { ...TREES, objective: "gamma", n_estimators: 80, learning_rate: 0.15, num_leaves: 31 },
  maxExamples: 200_000,
};

const EVERY_FEATURE = [...FEATURES, ...EVERY_COVARIATE_FEATURE];

/** Only training needs to say what there is to learn from. */
export function targetModelsFor(
  { speed }: Settings,
  horizonsMinutes: number[],
  { readings = 0, hasCovariates = false } = {},
): TargetModel[] {
  return horizonsMinutes.map((horizon) => ({
    name: targetOf(horizon),
    part: targetOf(horizon),
    target: targetOf(horizon),
    features: EVERY_FEATURE,
    ...(hasCovariates ? withCovariates(contestFor(readings)) : contestFor(readings)),
    timing: { period: HOUR, step: 0, horizonUnit: MINUTE },
    metric: "mae",
    bounds: [0, speed.topSpeedMph],
    // The baseline has no error-scale model, so this alone must tell a steady road from a restless one.
    errorScale: (_, examples, row) =>
      (2 + (featureOf(examples, row, "deviation_60") || 2) / 2) * (horizon / 15) ** 0.25,
    errorScaleModel: ERROR_SCALE_MODEL,
    episodeLength: 6 * HOUR,
    tolerance: 5,
    slices: { [`readings under ${SLOW_MPH} mph`]: (examples, row) => examples.baseline[row]! < SLOW_MPH },
    reported: ["efficiency", "age_minutes"],
    watched: ["speed", "over_profile_60"],
  }));
}
