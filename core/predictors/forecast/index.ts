import type { Predictor } from "../../serving/predictor.ts";
import { newestDays, zoneDays } from "./days.ts";
import { examplesOf } from "./examples.ts";
import { servedIn } from "./lake-files.ts";
import { publish } from "./publish.ts";
import { columnsOf, rowsOf } from "./records.ts";
import { routes } from "./routes.ts";
import { type ForecastStatistics, fitStatistics } from "./statistics.ts";
import { targetModelsOf, validationOf } from "./target-models.ts";
import { boroughSums } from "./totals.ts";

export const forecast: Predictor<ForecastStatistics> = {
  name: "forecast",
  learnsFrom: ["trips", "zones"],
  axis: "local",
  targetModels: targetModelsOf,
  validation: validationOf,
  fitStatistics,
  examples: examplesOf,
  extras: async (validated, history) => boroughSums(validated, (await newestDays(history)).zones),
  publish,
  served: servedIn,
  routes,
  backtest: {
    columns: columnsOf,
    rows: async (predicted, model, history) =>
      rowsOf(predicted, (await zoneDays(history, model.statistics.since)).zones, history.places, model.version),
  },
};
