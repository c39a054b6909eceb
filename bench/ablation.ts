// What each part of a predictor adds, on the scored spans.
import { startLocalFitter } from "../cli/fitter.ts";
import { parseSettings } from "../core/config/settings.ts";
import type { Predicted } from "../core/learning/model.ts";
import { scoresOf } from "../core/learning/scores.ts";
import { backtest } from "../core/local/backtest.ts";
import { FEATURE_COLUMNS } from "../core/panel/feature-store/declarations.ts";
import { predictorNamed } from "../core/predictors/index.ts";
import { parseLocal } from "../core/time/clock.ts";
import { BACKTESTS, filesOf } from "./harness/backtests.ts";
import { AREAS, backtestOf, type Case, GREEN, SEOUL, YELLOW } from "./harness/cases.ts";
import { measured, SMALL, skipped } from "./harness/report.ts";

const SERIES: [Case, string][] = [
  [AREAS, "forecast"],
  [GREEN, "forecast"],
  [SEOUL, "demand"],
  [YELLOW, "demand"],
];
const WINDOW_FEATURES = [...Object.keys(FEATURE_COLUMNS), "window_fare_over_usual"];

const ofTrips = (all: Predicted[]): Predicted[] => all.filter(({ targetModel }) => targetModel.target === "trips");

/** The WAPE of what the models are asked to correct: smoothing, or the seasonal profile. */
function uncorrected(all: Predicted[]): number {
  const plain = ofTrips(all).map(({ targetModel, examples, estimates }) => {
    const point = examples.offset.map((offset, row) => offset + examples.scale[row]! * (targetModel.neutral ?? 0));
    return { targetModel, examples, estimates: { ...estimates, point } };
  });
  return scoresOf(plain, 0.95).wape!;
}

async function routeFare(withWindows: boolean): Promise<number> {
  const fare = predictorNamed("fare");
  const targetModels: typeof fare.targetModels = async (history) => {
    const route = (await fare.targetModels(history)).find(({ name }) => name === "route")!;
    const features = route.features.filter((name) => withWindows || !WINDOW_FEATURES.includes(name));
    return [{ ...route, candidates: [{ ...route.candidates[0]!, features }], ensembles: undefined }];
  };
  await using result = await backtest({
    predictor: { ...fare, targetModels },
    paths: filesOf(BACKTESTS.fare!),
    from: parseLocal(BACKTESTS.fare!.from),
    settings: parseSettings(),
    startFitter: startLocalFitter,
  });
  return scoresOf(result.predicted, 0.95).mae!;
}

if (filesOf(GREEN).length === 0) skipped("The real data is absent");
else {
  for (const [each, predictor] of SERIES.slice(0, SMALL ? 1 : undefined)) {
    await using result = await backtestOf(each, predictor);
    const { wape, baseline } = scoresOf(ofTrips(result.predicted), 0.95);
    measured(`${each.name}: WAPE of the simple baseline`, baseline.wape!, "%");
    measured(`${each.name}: of smoothing, or the profile`, uncorrected(result.predicted), "%");
    measured(`${each.name}: with the fitted models`, wape!, "%");
  }
  for (const withWindows of SMALL ? [] : [false, true])
    measured(
      `A route's fare, LightGBM ${withWindows ? "with" : "without"} windows: MAE`,
      await routeFare(withWindows),
      "$",
    );
}
