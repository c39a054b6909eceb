import { enabledPredictors } from "../core/predictors/index.ts";
import { httpHandler } from "./wiring/http.ts";

// The routes that run a model. Only this function has ONNX Runtime, so the others start faster.
export const handler = httpHandler((settings) =>
  enabledPredictors(settings)
    .flatMap(({ routes }) => routes)
    .filter(({ path }) => path.startsWith("/serving-endpoints/")),
);
