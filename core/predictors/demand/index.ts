import type { Predictor } from "../../serving/predictor.ts";
import { fittedExamples, scoredExamples } from "./examples.ts";
import { loadPickups } from "./pickups.ts";
import { DEMAND_FILES, publishDemand, servedDemand } from "./publish.ts";
import { demandColumns, demandRows } from "./records.ts";
import { demandRoutes } from "./routes.ts";
import { BANDS, validationOf } from "./target-models.ts";

export const demand: Predictor = {
  name: "demand",
  learnsFrom: ["trips", "counts"],
  axis: "local",
  targetModels: async (history) => (history.has("buckets") ? BANDS.map(({ targetModel }) => targetModel) : []),
  validation: async (history) => validationOf(await history.covered(), history.settings.demand.historyWeeks),
  fitStatistics: async () => null,
  async examples(history, { targetModel, span, purpose, enough }) {
    const band = BANDS.find((each) => each.targetModel.name === targetModel.name)!;
    const pickups = await loadPickups(history, span);
    return purpose === "fit" ? fittedExamples(pickups, band, span) : scoredExamples(pickups, band, span, enough);
  },
  publish: publishDemand,
  served: servedDemand,
  logs: [DEMAND_FILES],
  routes: demandRoutes,
  backtest: {
    columns: ({ places }) => ({ ...demandColumns(places), actual: "DOUBLE" }),
    rows: (predicted, model, history) => demandRows(predicted, model.version, history.places),
  },
};
