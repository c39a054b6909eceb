import type { Predictor } from "../../serving/predictor.ts";
import { fitWaitingBatches } from "./batch-fit.ts";
import { prepareBatches } from "./batches.ts";
import { fittedExamples, scoredExamples } from "./examples.ts";
import { publishProfile } from "./publish.ts";
import { profileRoutes } from "./routes.ts";
import { TARGET_MODEL, validationOf } from "./target-models.ts";
import { profileFiles } from "./weeks.ts";

export const profile: Predictor = {
  name: "profile",
  learnsFrom: ["profile"],
  axis: "order",
  targetModels: async (history) => (history.has("profile") ? [TARGET_MODEL] : []),
  validation: async (history) => validationOf(profileFiles(history).length),
  fitStatistics: async () => null,
  examples: (history, { span, purpose }) => (purpose === "fit" ? fittedExamples : scoredExamples)(history, span),
  alongside: fitWaitingBatches,
  prepare: prepareBatches,
  publish: publishProfile,
  routes: profileRoutes,
};
