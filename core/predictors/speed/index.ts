import type { Predictor } from "../../serving/predictor.ts";
import { batchesToScore, speedExamples } from "./examples.ts";
import { publishSpeeds } from "./publish.ts";
import { BACKTEST_COLUMNS, backtestRows } from "./records.ts";
import { speedRoutes } from "./routes.ts";
import { FOLDERS, partitionOf, RECORD_KEY, servedSpeeds } from "./served.ts";
import { fitStatistics, type SpeedStatistics } from "./statistics.ts";
import { targetModelsFor } from "./target-models.ts";
import { readingsToLearnFrom, validationOf } from "./validation.ts";

export const speed: Predictor<SpeedStatistics> = {
  name: "speed",
  learnsFrom: ["readings", "sensors"],
  axis: "instant",
  targetModels: async (history) =>
    history.has("readings") ? targetModelsFor(history.settings, await readingsToLearnFrom(history)) : [],
  validation: validationOf,
  fitStatistics,
  examples: speedExamples,
  batchesToScore,
  publish: publishSpeeds,
  served: servedSpeeds,
  logs: Object.values(FOLDERS).map((folder) => ({ folder, key: RECORD_KEY, partitionOf })),
  routes: speedRoutes,
  backtest: { columns: BACKTEST_COLUMNS, rows: backtestRows },
};
