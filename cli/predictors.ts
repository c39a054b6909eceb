import { loadSettings } from "../core/config/file.ts";
import { predictorNamed } from "../core/predictors/index.ts";
import type { Predictor } from "../core/serving/predictor.ts";

/** A built-in predictor, or one that the settings' `modules` add. */
export function configuredPredictor(name: string): Predictor {
  loadSettings();
  return predictorNamed(name);
}
