// A worker runs one test file after another, and loads the source once. So each file's leavings are undone here.
import { afterAll, vi } from "vitest";
import { forgetAddedPredictors } from "../../core/predictors/added.ts";

afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  forgetAddedPredictors();
});
