import { type Examples, featureOf } from "../../learning/examples.ts";
import type { Candidate, Ensemble, TargetModel, Validation } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import { WEEK } from "../../time/clock.ts";
import { endOf, newestDays, targetsOf, timeOf } from "./days.ts";
import { ALL_ZONES, STRATA } from "./examples.ts";
import { FEATURES } from "./features.ts";
import { clamp } from "./vectors.ts";

const CANDIDATES: Candidate[] = [
  {
    name: "catboost",
    family: "catboost",
    parameters: { iterations: 500, depth: 8, learning_rate: 0.05, l2_leaf_reg: 1000, border_count: 16 },
    earlyStopping: 50,
  },
  {
    name: "pooled",
    family: "lightgbm",
    pool: ALL_ZONES,
    // With a year or two of history, a month stands for whatever happened in it once.
    features: FEATURES.filter((name) => name !== "month"),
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
const ENSEMBLES: Ensemble[] = [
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
function lossOf(predicted: Float64Array, { actual, offset }: Examples): number {
  let [absolute, signed, moved, total] = [0, 0, 0, 0];
  predicted.forEach((value, row) => {
    absolute += Math.abs(value - actual[row]!);
    signed += value - actual[row]!;
    moved += Math.abs(value - offset[row]!);
    total += actual[row]!;
  });
  return (100 * (absolute + PENALTY.bias * Math.abs(signed) + PENALTY.correction * moved)) / total;
}

export async function targetModelsOf(history: History): Promise<TargetModel[]> {
  if (!history.has("trips")) return [];
  const days = await newestDays(history);
  const groups = [...new Set(days.zones.map(({ group }) => group))].sort();
  return groups.flatMap((group) =>
    targetsOf(days).map(
      (target): TargetModel => ({
        name: `${group}-${target}`,
        part: group,
        target,
        features: FEATURES,
        candidates: CANDIDATES,
        ensembles: ENSEMBLES,
        metric: "wape",
        loss: lossOf,
        bounds: [0, Infinity],
        errorScale: (_, examples, row) => featureOf(examples, row, "usual_error"),
        judged: (examples, row) => examples.stratum[row] === STRATA.busy,
        watched: ["trips_mean_30"],
      }),
    ),
  );
}

const MOST_VALIDATION_WEEKS = 24;
const FEWEST_WEEKS_FOR_TWO_FOLDS = 8;

export async function validationOf(history: History): Promise<Validation | undefined> {
  const days = await newestDays(history);
  const known = days.trips.filter(Boolean).length;
  if (known === 0) return undefined;
  const end = endOf(days);
  // Newest first. Weeks with no data are passed over, and the oldest week is left to learn from.
  const weeks: number[] = [];
  for (let day = days.trips.length - 7; day >= 7; day -= 7) {
    if (days.trips.slice(day, day + 7).some(Boolean)) weeks.push(timeOf(days, day));
  }
  const shared = { fitFrom: days.start, end };

  const { leastDays } = history.settings.forecast;
  if (known < leastDays) {
    return {
      ...shared,
      folds: weeks.length > 0 ? [{ from: weeks.at(-1)!, to: end }] : [],
      gateFrom: weeks[0] ?? end,
      baselineOnly: `The simple baseline serves (the mean of the same weekdays), because a model needs ${leastDays} complete days of trips and the data has ${known}.`,
    };
  }

  const count = clamp(Math.round(0.55 * weeks.length), 2, MOST_VALIDATION_WEEKS);
  const startOfLast = (weekCount: number): number => weeks[Math.floor(weekCount) - 1]!;
  const starts =
    count < FEWEST_WEEKS_FOR_TWO_FOLDS ? [startOfLast(count)] : [startOfLast(count), startOfLast(count / 2)];
  return {
    ...shared,
    folds: starts.map((from, at) => ({ from, to: starts[at + 1] ?? end })),
    // Several weeks where there are enough, so that one snowstorm cannot decide the verdict.
    gateFrom: startOfLast(clamp(count / 3, 1, 4)),
    reportFrom: [end - WEEK],
  };
}
