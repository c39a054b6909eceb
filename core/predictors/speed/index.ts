import { seriesPredictor } from "../../series/predictor.ts";
import type { Predictor } from "../../serving/predictor.ts";
import { speedsAhead } from "./ahead.ts";
import { covariatesToLearn } from "./covariates.ts";
import { batchesToScore, FURTHEST_ANSWER, speedExamples } from "./examples.ts";
import { horizonsNow } from "./horizons.ts";
import { publishSpeeds } from "./publish.ts";
import { BACKTEST_COLUMNS, backtestRows } from "./records.ts";
import { speedRoutes } from "./routes.ts";
import { SPEED_LOGS, servedQuery } from "./served.ts";
import { readingsToLearnFrom, splitsOf } from "./splits.ts";
import { fitStatistics, type SpeedStatistics } from "./statistics.ts";
import { targetModelsFor } from "./target-models.ts";

/** It answers each streamed reading at once, so its examples are readings, and not steps of the panel. */
export const speed: Predictor<SpeedStatistics> = seriesPredictor<SpeedStatistics>({
  name: "speed",
  learnsFrom: ["readings", "sensors"],
  axis: "instant",
  targetModels: async (history) =>
    history.has("readings")
      ? targetModelsFor(history.settings, await horizonsNow(history), {
          readings: await readingsToLearnFrom(history),
          hasCovariates: (await covariatesToLearn(history)).length > 0,
        })
      : [],
  splits: splitsOf,
  fitStatistics,
  covariatesOf: ({ covariates = [] }) => covariates,
  examples: speedExamples,
  labelDelay: FURTHEST_ANSWER,
  thins: true,
  batchesToScore,
  publish: publishSpeeds,
  ahead: speedsAhead,
  servedQuery,
  logs: SPEED_LOGS,
  routes: speedRoutes,
  backtest: { columns: BACKTEST_COLUMNS, rows: backtestRows },
});
