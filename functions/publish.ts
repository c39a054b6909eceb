import { serveBaseline } from "../core/pipeline/first-answers.ts";
import { publish } from "../core/pipeline/publish.ts";
import type { PredictorStep } from "../core/pipeline/runs.ts";
import { predictorNamed } from "../core/predictors/index.ts";
import { stepHandler } from "./wiring/handlers.ts";
import { services } from "./wiring/services.ts";

export const handler = stepHandler(({ first, ...step }: PredictorStep & { first?: boolean }) =>
  first
    ? serveBaseline(step, services)
    : // Forced: a training may have results to carry to the stores even where the champion stayed.
      publish(step.dataset, predictorNamed(step.predictor), services, { force: true }),
);
