import { type Examples, featureOf } from "../../learning/examples.ts";
import type { Candidate, Ensemble, TargetModel, Validation } from "../../learning/model.ts";
import { HOUR, type Span } from "../../time/clock.ts";
import { FEATURES, RATIOS } from "./features.ts";
import { HOURS_IN_WEEK } from "./hours.ts";

export const TARGET = "trips";
export const HOURS_AHEAD = 24;
/** Pickups an hour, over the past four weeks, from which a zone's intervals are calibrated apart and judged. */
export const BUSY_ZONE = 5;

export interface Band {
  targetModel: TargetModel;
  /** The horizons that it serves. */
  horizons: number[];
  /** The one that it is validated, backtested and monitored at. */
  scored: number;
}

const TREES = {
  n_estimators: 250,
  num_leaves: 31,
  min_child_samples: 100,
  colsample_bytree: 0.6,
  reg_lambda: 10,
  max_bin: 63,
  extra_trees: true,
};

const CANDIDATES: Candidate[] = [
  { name: "lightgbm", family: "lightgbm", parameters: { ...TREES, objective: "poisson", learning_rate: 0.08 } },
  { name: "linear", family: "linear", parameters: { alpha: 10 }, features: [...RATIOS, "holiday"] },
  {
    name: "forest",
    family: "forest",
    parameters: { n_estimators: 30, max_depth: 10, min_samples_leaf: 20, max_features: 0.3, max_samples: 0.5 },
    maxCases: 30_000,
  },
];

/** It shrugs off surges that nothing foretold, and so runs a little low: too low, where most hours are empty. */
const ROBUST: Candidate = {
  name: "lightgbm_huber",
  family: "lightgbm",
  parameters: { ...TREES, objective: "huber", alpha: 0.15, learning_rate: 0.12 },
};

const ENSEMBLES: Ensemble[] = [{ lightgbm: 0.6, linear: 0.4 }, ...CANDIDATES.map(({ name }) => ({ [name]: 1 }))];
const ROBUST_ENSEMBLES: Ensemble[] = [
  { lightgbm_huber: 0.65, linear: 0.35 },
  { lightgbm_huber: 0.35, lightgbm: 0.3, linear: 0.35 },
];

const BIAS_ALLOWED_PERCENT = 3;

/** WAPE alone is lowest for a model that calls every quiet hour empty, so a total that is off counts against it. */
function loss(predicted: Float64Array, { actual }: Examples): number {
  let [absolute, signed, total] = [0, 0, 0];
  predicted.forEach((trips, row) => {
    absolute += Math.abs(trips - actual[row]!);
    signed += trips - actual[row]!;
    total += actual[row]!;
  });
  const excessBias = Math.max(0, (100 * Math.abs(signed)) / total - BIAS_ALLOWED_PERCENT);
  return (100 * absolute) / total + 0.1 * excessBias ** 2;
}

/** Counting noise, and an error in the rate itself that grows where the past weeks disagree. */
function errorScale(prediction: number, examples: Examples, row: number): number {
  const scatter = featureOf(examples, row, "past_weeks_scatter");
  return Math.sqrt(0.05 + prediction + prediction ** 2 * (0.01 + 0.3 * scatter ** 2));
}

function band(name: string, first: number, last: number, scored: number): Band {
  const targetModel: TargetModel = {
    name,
    part: "all",
    target: TARGET,
    features: FEATURES,
    // Further ahead, errors are more lopsided, and a robust fit would run lower still.
    candidates: last === 1 ? [...CANDIDATES, ROBUST] : CANDIDATES,
    ensembles: last === 1 ? [...ENSEMBLES, ...ROBUST_ENSEMBLES] : ENSEMBLES,
    neutral: 1,
    metric: "wape",
    loss,
    bounds: [0, Infinity],
    errorScale,
    judged: (examples, row) => examples.stratum[row] === 1,
    watched: ["usual"],
  };
  return { targetModel, scored, horizons: Array.from({ length: last - first + 1 }, (_, at) => first + at) };
}

/** The last hour says much about the next and little about tomorrow: one model for all horizons blurs the two. */
export const BANDS = [band("next-hour", 1, 1, 1), band("soon", 2, 4, 3), band("later", 5, HOURS_AHEAD, HOURS_AHEAD)];

const HOURS_FOR_BASELINE = 12;
const DAYS_FOR_MODELS = 14;
const FOLD_HOURS = 2 * HOURS_IN_WEEK;

/** Windows are measured in hours that have data, so that a gap never leaves one of them empty. */
export function validationOf(covered: Span[], historyWeeks: number): Validation | undefined {
  const hours = covered.flatMap(({ from, to }) =>
    Array.from({ length: (to - from) / HOUR }, (_, at) => from + at * HOUR),
  );
  if (hours.length < HOURS_FOR_BASELINE) return undefined;
  const end = covered.at(-1)!.to;
  const fold = Math.min(FOLD_HOURS, Math.floor(hours.length / 3));
  // The first week has no week before it, and teaches little about the hours that do.
  const unseasoned = Math.min(HOURS_IN_WEEK, Math.floor(hours.length / 4));
  const validation = {
    fitFrom: hours[Math.max(unseasoned, hours.length - historyWeeks * HOURS_IN_WEEK)]!,
    folds: [{ from: hours.at(-fold)!, to: end }],
    gateFrom: hours.at(-Math.ceil(fold / 4))!,
    end,
  };
  // A fortnight with the lost hour of spring in it is still a fortnight.
  if (hours.length >= DAYS_FOR_MODELS * 24 - 1) return validation;
  const baselineOnly = `A demand model needs ${DAYS_FOR_MODELS} days of data, and there are ${hours.length} hours. Until then, this is the mean of the same hours in the past.`;
  return { ...validation, baselineOnly };
}
