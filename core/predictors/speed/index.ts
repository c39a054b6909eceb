import { seriesPredictor } from "../../series/predictor.ts";
import type { Predictor } from "../../serving/predictor.ts";
import { MINUTE } from "../../time/clock.ts";
import { batchesToScore, speedExamples } from "./examples.ts";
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
    history.has("readings") ? targetModelsFor(history.settings, await readingsToLearnFrom(history)) : [],
  splits: splitsOf,
  fitStatistics,
  examples: speedExamples,
  // The reading that answers an example may come up to a third of the horizon after its time.
  labelDelay: 20 * MINUTE,
  batchesToScore,
  publish: publishSpeeds,
  servedQuery,
  logs: SPEED_LOGS,
  routes: speedRoutes,
  backtest: { columns: BACKTEST_COLUMNS, rows: backtestRows },
});
